//! Files beyond the stated limits.

use super::{book, gzip, refuses};

#[test]
fn refuses_what_is_too_large() {
    refuses(
        &book(format!("a,b\n1,{}\n", "x".repeat(200_000)), "", ""),
        &["d.csv:2", "128 KiB"],
    );
    refuses(
        &book(format!("a,b\n{}", "x".repeat(5 << 20)), "", ""),
        &["d.csv:2", "4 MiB"],
    );
    refuses(
        &book(format!("{0}a\n{0}1\n", "a,".repeat(20_000)), "", ""),
        &["16384 columns"],
    );
    refuses(
        &book(gzip(&gzip(b"a,b\n1,2\n")), "", ""),
        &["archive inside an archive"],
    );
}

#[test]
fn refuses_a_file_that_unpacks_without_end() {
    let megabyte = gzip(format!("{},1\n", "x".repeat(1021)).repeat(1024).as_bytes());
    refuses(
        &book([gzip(b"a,b\n"), megabyte.repeat(300)].concat(), "", ""),
        &["unpacked", "256 MiB"],
    );
}
