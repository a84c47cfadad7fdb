//! The system's ODBC driver manager. It is loaded only when `pull` runs, so Yearbook builds and starts without it.
//! The crates for ODBC all link to it.
//!
//! The signatures are those of `sql.h` and `sqlucode.h`, with wide characters of 16 bits. That leaves out iODBC.

use std::ffi::c_void;

use crate::diagnostic::{Diagnostic, Result};

pub type Handle = *mut c_void;
/// Negative for an error.
pub type Status = i16;

const NAMES: &[&str] = if cfg!(windows) {
    &["odbc32.dll"]
} else if cfg!(target_os = "macos") {
    &[
        "libodbc.2.dylib",
        "/opt/homebrew/lib/libodbc.2.dylib",
        "/usr/local/lib/libodbc.2.dylib",
    ]
} else {
    &["libodbc.so.2", "libodbc.so.1", "libodbc.so"]
};

macro_rules! functions {
    ($($field:ident = $symbol:literal ($($argument:ty),*);)+) => {
        pub struct Library {
            $(pub $field: unsafe extern "system" fn($($argument),*) -> Status,)+
        }

        impl Library {
            fn with_functions(library: &libloading::Library) -> Option<Self> {
                // SAFETY: each field has the signature that ODBC gives the function of that name.
                Some(Self { $($field: *unsafe { library.get($symbol) }.ok()?,)+ })
            }
        }
    };
}

functions! {
    allocate = "SQLAllocHandle"(i16, Handle, *mut Handle);
    free = "SQLFreeHandle"(i16, Handle);
    diagnose = "SQLGetDiagRecW"(i16, Handle, i16, *mut u16, *mut i32, *mut u16, i16, *mut i16);
    set_for_environment = "SQLSetEnvAttr"(Handle, i32, usize, i32);
    set_for_connection = "SQLSetConnectAttrW"(Handle, i32, usize, i32);
    connect = "SQLDriverConnectW"(Handle, Handle, *const u16, i16, *mut u16, i16, *mut i16, u16);
    disconnect = "SQLDisconnect"(Handle);
    inform = "SQLGetInfoW"(Handle, u16, *mut u16, i16, *mut i16);
    end_transaction = "SQLEndTran"(i16, Handle, i16);
    bind = "SQLBindParameter"(Handle, u16, i16, i16, i16, usize, i16, *const c_void, isize, *const isize);
    execute = "SQLExecDirectW"(Handle, *const u16, i32);
    count_columns = "SQLNumResultCols"(Handle, *mut i16);
    describe = "SQLDescribeColW"(Handle, u16, *mut u16, i16, *mut i16, *mut i16, *mut usize, *mut i16, *mut i16);
    fetch = "SQLFetch"(Handle);
    get = "SQLGetData"(Handle, u16, i16, *mut c_void, isize, *mut isize);
}

impl Library {
    pub fn load() -> Result<Self> {
        // SAFETY: loading the driver manager runs only its own start-up code. It is never unloaded, so that its
        // functions stay valid.
        let loaded = NAMES
            .iter()
            .find_map(|name| unsafe { libloading::Library::new(*name) }.ok());
        loaded.and_then(|library| Self::with_functions(Box::leak(library.into()))).ok_or_else(|| {
            Diagnostic::error(format!("`pull` needs ODBC, but `{}` cannot be loaded", NAMES[0]))
                .hint("install unixODBC (on Debian `apt install unixodbc`, on macOS `brew install unixodbc`), and your database's driver")
                .into()
        })
    }
}
