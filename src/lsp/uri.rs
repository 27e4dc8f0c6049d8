//! `file:///home/a%20b.ml` and `/home/a b.ml`.

use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_decode_str, percent_encode};

const ESCAPED: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'-').remove(b'.').remove(b'_').remove(b'~').remove(b':');

/// The file on this machine that `uri` names, if it names one.
pub fn path(uri: &str) -> Option<PathBuf> {
    let rest = uri.strip_prefix("file:")?;
    let rest = rest.strip_prefix("//localhost").or(rest.strip_prefix("//")).unwrap_or(rest);
    rest.starts_with('/').then(|| from_bytes(percent_decode_str(rest).collect()))
}

#[cfg(unix)]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

/// `/c:/a.ml` is `c:/a.ml`.
#[cfg(not(unix))]
fn from_bytes(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes[1..]).into_owned().into()
}

pub fn of(path: &Path) -> String {
    if cfg!(windows) {
        let path = path.to_string_lossy().trim_start_matches(r"\\?\").replace('\\', "/");
        return format!("file:///{}", percent_encode(path.as_bytes(), ESCAPED));
    }
    format!("file://{}", percent_encode(path.as_os_str().as_encoded_bytes(), ESCAPED))
}
