//! A connection and its statements. All calls of ODBC are here, and the numbers are its constants.

use std::ffi::c_void;
use std::ptr::null_mut;

use super::library::{Handle, Library, Status};
use crate::import::limits;
use crate::values::Value;

/// The error is the driver's message.
pub type Answer<T> = Result<T, String>;

const ENVIRONMENT: i16 = 1;
const CONNECTION: i16 = 2;
const STATEMENT: i16 = 3;

const NO_DATA: Status = 100;
const NULL_DATA: isize = -1;
/// In place of a length.
const ENDS_WITH_ZERO: i16 = -3;

// Each with the value that we give it.
const VERSION_3: (i32, usize) = (200, 3);
const LOGIN_SECONDS: (i32, usize) = (103, 60);
const READ_ONLY: (i32, usize) = (101, 1);
const NO_AUTOCOMMIT: (i32, usize) = (102, 0);

const DBMS_NAME: u16 = 17;
const ROLLBACK: i16 = 1;
const INPUT: i16 = 1;

// Types in memory, and the last two also in SQL.
const WIDE_TEXT: i16 = -8;
const TIMESTAMP: i16 = 93;
const INTEGER: i16 = 4;
const DOUBLE: i16 = 8;
const WIDE_VARCHAR: i16 = -9;

/// These refuse every change in a transaction that is declared read-only. Drivers may ignore ODBC's own switch.
const WITH_READ_ONLY_TRANSACTIONS: [&str; 4] = ["postgres", "oracle", "mysql", "mariadb"];
/// In characters.
const BUFFER: usize = 2048;

/// Freed when it is dropped.
struct Owned<'a> {
    library: &'a Library,
    kind: i16,
    handle: Handle,
}

impl<'a> Owned<'a> {
    fn new(library: &'a Library, kind: i16, parent: Handle) -> Answer<Self> {
        let mut handle = null_mut();
        // SAFETY: `parent` is null or outlives the new handle.
        match unsafe { (library.allocate)(kind, parent, &mut handle) } {
            0.. => Ok(Self {
                library,
                kind,
                handle,
            }),
            _ => Err("ODBC gives no handle".to_owned()),
        }
    }

    fn check(&self, status: Status) -> Answer<Status> {
        if status >= 0 {
            return Ok(status);
        }
        let messages = Vec::from_iter((1..=4).map_while(|number| self.message(number)));
        Err(if messages.is_empty() {
            "the driver gives no reason".to_owned()
        } else {
            messages.join(" ")
        })
    }

    fn message(&self, number: i16) -> Option<String> {
        let (mut state, mut code, mut text, mut length) = ([0; 6], 0, [0; BUFFER], 0);
        // SAFETY: the state has five characters and a zero, and the text is as long as is stated.
        let status = unsafe {
            (self.library.diagnose)(
                self.kind,
                self.handle,
                number,
                state.as_mut_ptr(),
                &mut code,
                text.as_mut_ptr(),
                BUFFER as i16,
                &mut length,
            )
        };
        matches!(status, 0 | 1)
            .then(|| Vec::from_iter(up_to_zero(&text).split_whitespace()).join(" "))
    }
}

impl Drop for Owned<'_> {
    fn drop(&mut self) {
        // SAFETY: the handle is not used again.
        unsafe { (self.library.free)(self.kind, self.handle) };
    }
}

fn wide(text: &str) -> Vec<u16> {
    text.encode_utf16().chain([0]).collect()
}

fn up_to_zero(units: &[u16]) -> String {
    String::from_utf16_lossy(units.split(|&unit| unit == 0).next().unwrap_or_default())
}

pub struct Connection<'a> {
    // Fields are dropped in this order.
    own: Owned<'a>,
    _environment: Owned<'a>,
}

impl<'a> Connection<'a> {
    pub fn open(library: &'a Library, string: &str) -> Answer<Self> {
        let environment = Owned::new(library, ENVIRONMENT, null_mut())?;
        // SAFETY: these attributes take a number in place of a pointer.
        environment.check(unsafe {
            (library.set_for_environment)(environment.handle, VERSION_3.0, VERSION_3.1, 0)
        })?;
        let connection = Self {
            own: Owned::new(library, CONNECTION, environment.handle)?,
            _environment: environment,
        };
        connection.try_to_set(LOGIN_SECONDS);
        let (own, string) = (&connection.own, wide(string));
        // SAFETY: the string ends with a zero; there is no window to prompt in, and no string is asked back.
        own.check(unsafe {
            (library.connect)(
                own.handle,
                null_mut(),
                string.as_ptr(),
                ENDS_WITH_ZERO,
                null_mut(),
                0,
                &mut 0,
                0,
            )
        })?;
        Ok(connection)
    }

    /// Not every driver has every attribute.
    fn try_to_set(&self, (attribute, value): (i32, usize)) {
        // SAFETY: these attributes take a number in place of a pointer.
        unsafe { (self.own.library.set_for_connection)(self.own.handle, attribute, value, 0) };
    }

    pub fn read_only(&self) -> Answer<()> {
        self.try_to_set(READ_ONLY);
        self.try_to_set(NO_AUTOCOMMIT);
        let mut name = [0; BUFFER];
        // SAFETY: the buffer has more bytes than is stated.
        unsafe {
            (self.own.library.inform)(
                self.own.handle,
                DBMS_NAME,
                name.as_mut_ptr(),
                BUFFER as i16,
                &mut 0,
            )
        };
        let name = up_to_zero(&name).to_lowercase();
        if WITH_READ_ONLY_TRANSACTIONS
            .iter()
            .any(|known| name.contains(known))
        {
            self.run("SET TRANSACTION READ ONLY", &[])?;
        }
        Ok(())
    }

    pub fn run(&self, query: &str, values: &[Value]) -> Answer<Statement<'_>> {
        let statement = Statement {
            own: Owned::new(self.own.library, STATEMENT, self.own.handle)?,
            parameters: values.iter().map(Parameter::of).collect(),
        };
        let (own, query) = (&statement.own, wide(query));
        for (parameter, number) in statement.parameters.iter().zip(1..) {
            let (in_memory, in_sql, size, value) = parameter.described();
            // SAFETY: the parameters lie on the heap, and are dropped after the statement's handle.
            own.check(unsafe {
                (own.library.bind)(
                    own.handle,
                    number,
                    INPUT,
                    in_memory,
                    in_sql,
                    size,
                    0,
                    value,
                    parameter.bytes,
                    &parameter.bytes,
                )
            })?;
        }
        // SAFETY: the query ends with a zero.
        own.check(unsafe {
            (own.library.execute)(own.handle, query.as_ptr(), ENDS_WITH_ZERO.into())
        })?;
        Ok(statement)
    }
}

impl Drop for Connection<'_> {
    fn drop(&mut self) {
        // SAFETY: its statements borrow it, so they are gone. Without a connection, both calls only fail.
        unsafe {
            (self.own.library.end_transaction)(CONNECTION, self.own.handle, ROLLBACK);
            (self.own.library.disconnect)(self.own.handle);
        }
    }
}

struct Parameter {
    value: Bound,
    bytes: isize,
}

enum Bound {
    Text(Vec<u16>),
    Whole(i32),
    Number(f64),
}

impl Parameter {
    fn of(value: &Value) -> Self {
        match *value {
            Value::Number(number) if f64::from(number as i32) == number => Self {
                value: Bound::Whole(number as i32),
                bytes: 4,
            },
            Value::Number(number) => Self {
                value: Bound::Number(number),
                bytes: 8,
            },
            _ => {
                let text = wide(&value.to_string());
                Self {
                    bytes: 2 * (text.len() as isize - 1),
                    value: Bound::Text(text),
                }
            }
        }
    }

    /// Its type in memory and in SQL, its size there, and where it lies.
    fn described(&self) -> (i16, i16, usize, *const c_void) {
        match &self.value {
            Bound::Text(text) => (WIDE_TEXT, WIDE_VARCHAR, text.len(), text.as_ptr().cast()),
            Bound::Whole(number) => (INTEGER, INTEGER, 10, std::ptr::from_ref(number).cast()),
            Bound::Number(number) => (DOUBLE, DOUBLE, 15, std::ptr::from_ref(number).cast()),
        }
    }
}

#[repr(C)]
#[derive(Default)]
pub struct Timestamp {
    pub year: i16,
    /// Month, day, hour, minute and second.
    pub parts: [u16; 5],
    pub nanoseconds: u32,
}

/// One that has run. Columns are counted from 1, and the cells of a row must be read from left to right.
pub struct Statement<'a> {
    own: Owned<'a>,
    parameters: Vec<Parameter>,
}

impl Statement<'_> {
    /// The name and the SQL type of each.
    pub fn columns(&self) -> Answer<Vec<(String, i16)>> {
        let (own, mut count, mut columns) = (&self.own, 0, Vec::new());
        // SAFETY: it writes one number.
        own.check(unsafe { (own.library.count_columns)(own.handle, &mut count) })?;
        for column in 1..=count.max(0) as u16 {
            let (mut name, mut sql_type) = ([0; BUFFER], 0);
            // SAFETY: the name is as long as is stated, and each other pointer is to one number.
            own.check(unsafe {
                (own.library.describe)(
                    own.handle,
                    column,
                    name.as_mut_ptr(),
                    BUFFER as i16,
                    &mut 0,
                    &mut sql_type,
                    &mut 0,
                    &mut 0,
                    &mut 0,
                )
            })?;
            columns.push((up_to_zero(&name), sql_type));
        }
        Ok(columns)
    }

    /// Says whether there was one.
    pub fn next_row(&self) -> Answer<bool> {
        // SAFETY: no buffers are bound to its columns.
        Ok(self
            .own
            .check(unsafe { (self.own.library.fetch)(self.own.handle) })?
            != NO_DATA)
    }

    /// `in_memory` must be ODBC's type for `T`. Gives the bytes that were left to read, which are negative if the
    /// driver does not know them, or `None` for a null and after the last part.
    fn get<T>(&self, column: u16, in_memory: i16, value: &mut T) -> Answer<Option<isize>> {
        let (own, mut left) = (&self.own, 0);
        // SAFETY: `value` is as large as is stated, and any bits are valid for the types that we ask for.
        let status = own.check(unsafe {
            (own.library.get)(
                own.handle,
                column,
                in_memory,
                std::ptr::from_mut(value).cast(),
                size_of::<T>() as isize,
                &mut left,
            )
        })?;
        Ok((status != NO_DATA && left != NULL_DATA).then_some(left))
    }

    pub fn number(&self, column: u16) -> Answer<Option<f64>> {
        let mut number = 0.0f64;
        Ok(self.get(column, DOUBLE, &mut number)?.map(|_| number))
    }

    pub fn timestamp(&self, column: u16) -> Answer<Option<Timestamp>> {
        let mut moment = Timestamp::default();
        Ok(self.get(column, TIMESTAMP, &mut moment)?.map(|_| moment))
    }

    /// Empty for a null.
    pub fn text(&self, column: u16) -> Answer<String> {
        let (mut units, mut part) = (Vec::new(), [0u16; BUFFER]);
        while let Some(left) = self.get(column, WIDE_TEXT, &mut part)? {
            // A full buffer ends with a zero, and some drivers leave a further unit free.
            let whole = usize::try_from(left / 2)
                .ok()
                .filter(|&length| length < BUFFER);
            let length =
                whole.unwrap_or_else(|| part.iter().position(|&unit| unit == 0).unwrap_or(BUFFER));
            units.extend(&part[..length]);
            if whole.is_some() || length == 0 || units.len() > limits::CELL_BYTES {
                break;
            }
        }
        let text = String::from_utf16(&units)
            .map_err(|_| "the driver gives a text that is not Unicode")?;
        if text.len() > limits::CELL_BYTES {
            return Err(format!(
                "a cell is beyond the limit of {} KiB",
                limits::CELL_BYTES >> 10
            ));
        }
        Ok(text)
    }
}
