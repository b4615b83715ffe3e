//! The system calls that the standard library lacks, behind a safe interface.
//!
//! `unsafe` is needed to call the C library, and to adopt descriptors that are known only by number.
#![allow(unsafe_code)]

use std::ffi::{CString, c_int};
use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::mem::{self, ManuallyDrop};
use std::net::SocketAddr;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::os::unix::process::CommandExt;
use std::process::Command;
use std::ptr;
use std::time::{Duration, Instant};

fn checked(result: c_int) -> io::Result<c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// Standard input, output or error as a file that is never closed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standard {
    Input = 0,
    Output = 1,
    Error = 2,
}

impl Standard {
    pub fn file(self) -> ManuallyDrop<File> {
        // SAFETY: descriptors 0 to 2 are open for the life of a Rust process, and this file is never dropped.
        ManuallyDrop::new(unsafe { File::from_raw_fd(self as RawFd) })
    }
}

/// What `statvfs` says of the file system that holds `name`, under the names of its fields.
pub fn file_system_numbers(name: &[u8]) -> io::Result<[(&'static str, f64); 11]> {
    let name = CString::new(name)?;
    // SAFETY: the struct holds only integers, `name` ends in NUL, and the call keeps neither pointer.
    let facts = unsafe {
        let mut facts: libc::statvfs = mem::zeroed();
        checked(libc::statvfs(name.as_ptr(), &mut facts))?;
        facts
    };
    Ok([
        ("bsize", facts.f_bsize as f64),
        ("frsize", facts.f_frsize as f64),
        ("blocks", facts.f_blocks as f64),
        ("bfree", facts.f_bfree as f64),
        ("bavail", facts.f_bavail as f64),
        ("files", facts.f_files as f64),
        ("ffree", facts.f_ffree as f64),
        ("favail", facts.f_favail as f64),
        ("fsid", facts.f_fsid as f64),
        ("flag", facts.f_flag as f64),
        ("namemax", facts.f_namemax as f64),
    ])
}

/// Whether `number` is open and came from our parent. All that Rust opens is close-on-exec; nothing inherited can be.
fn is_inherited(number: RawFd) -> bool {
    // SAFETY: `F_GETFD` takes no pointer and changes nothing.
    checked(unsafe { libc::fcntl(number, libc::F_GETFD) }).is_ok_and(|flags| flags & libc::FD_CLOEXEC == 0)
}

/// A copy of an inherited descriptor, which shares its position.
pub fn copy_inherited(number: RawFd, for_writing: bool) -> io::Result<File> {
    // SAFETY: `F_GETFL` takes no pointer and changes nothing.
    let access = checked(unsafe { libc::fcntl(number, libc::F_GETFL) })? & libc::O_ACCMODE;
    if !is_inherited(number) || access == if for_writing { libc::O_RDONLY } else { libc::O_WRONLY } {
        return Err(io::Error::from_raw_os_error(libc::EBADF));
    }
    // SAFETY: `F_DUPFD_CLOEXEC` takes no pointer, and its result is a new descriptor that nobody else owns.
    Ok(unsafe { File::from_raw_fd(checked(libc::fcntl(number, libc::F_DUPFD_CLOEXEC, 3))?) })
}

/// Closes an inherited descriptor other than the standard three.
pub fn close_inherited(number: RawFd) {
    if number > 2 && is_inherited(number) {
        // SAFETY: no Rust value owns an inherited descriptor.
        unsafe { libc::close(number) };
    }
}

/// Closes `file` and reports what dropping it would hide: some file systems find a full disk only now.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is ours, and `into_raw_fd` keeps it from being closed twice.
    match checked(unsafe { libc::close(file.into_raw_fd()) }) {
        Err(error) if error.kind() != ErrorKind::Interrupted => Err(error),
        _ => Ok(()),
    }
}

/// Lets `file` hold at least `bytes`, if it is a pipe and the system agrees.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn widen_pipe(file: &File, bytes: c_int) {
    // SAFETY: neither command takes a pointer, and both fail harmlessly on other files.
    #[cfg(target_os = "linux")]
    unsafe {
        if (0..bytes).contains(&libc::fcntl(file.as_raw_fd(), libc::F_GETPIPE_SZ)) {
            libc::fcntl(file.as_raw_fd(), libc::F_SETPIPE_SZ, bytes);
        }
    }
}

/// Waits until `file` can be read, and returns false if `limit` passes first.
pub fn wait_readable(file: &File, limit: Option<Duration>) -> io::Result<bool> {
    wait(file, libc::POLLIN, limit)
}

fn wait(file: &File, events: libc::c_short, limit: Option<Duration>) -> io::Result<bool> {
    let started = Instant::now();
    loop {
        let left = limit.map(|limit| limit.saturating_sub(started.elapsed()).as_micros().div_ceil(1000));
        let milliseconds = left.map_or(-1, |left| c_int::try_from(left).unwrap_or(c_int::MAX));
        let mut request = libc::pollfd { fd: file.as_raw_fd(), events, revents: 0 };
        // SAFETY: `request` is one valid `pollfd`.
        match checked(unsafe { libc::poll(&mut request, 1, milliseconds) }) {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            result => return result.map(|ready| ready > 0),
        }
    }
}

/// Writes all of `bytes` without allocating, through short writes, signals and a nonblocking descriptor.
pub fn write_all(mut file: &File, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match file.write(bytes) {
            Ok(0) => return Err(ErrorKind::WriteZero.into()),
            Ok(count) => bytes = &bytes[count..],
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => _ = wait(file, libc::POLLOUT, None)?,
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// Keeps the keyboard's interrupt and quit signals from ending this process while it lives, as C's `system` does.
pub struct KeyboardShield([(c_int, libc::sigaction); 2]);

impl KeyboardShield {
    pub fn raise() -> Self {
        // A handler, unlike `SIG_IGN`, is not passed on to a command.
        extern "C" fn do_nothing(_: c_int) {}
        Self([libc::SIGINT, libc::SIGQUIT].map(|signal| {
            // SAFETY: all zeros is a valid `sigaction`, both pointers are to locals, and the handler touches nothing.
            unsafe {
                let (mut old, mut new): (libc::sigaction, libc::sigaction) = mem::zeroed();
                libc::sigaction(signal, ptr::null(), &mut old);
                if old.sa_sigaction == libc::SIG_DFL {
                    new.sa_sigaction = do_nothing as extern "C" fn(c_int) as libc::sighandler_t;
                    new.sa_flags = libc::SA_RESTART;
                    libc::sigaction(signal, &new, ptr::null_mut());
                }
                (signal, old)
            }
        }))
    }
}

impl Drop for KeyboardShield {
    fn drop(&mut self) {
        for (signal, old) in &self.0 {
            // SAFETY: `old` is what the system gave us for this signal.
            unsafe { libc::sigaction(*signal, old, ptr::null_mut()) };
        }
    }
}

/// The key that ends input on a terminal from [`open_pty`].
pub const END_OF_INPUT: u8 = 4;

/// A new terminal that neither echoes nor adds carriage returns: our side, and the side for a command.
pub fn open_pty() -> io::Result<(File, File)> {
    let (mut ours, mut theirs) = (-1, -1);
    // SAFETY: the two descriptors are written through valid pointers and are then ours alone; the rest may be null.
    let (ours, theirs) = unsafe {
        checked(libc::openpty(&mut ours, &mut theirs, ptr::null_mut(), ptr::null_mut(), ptr::null_mut()))?;
        (File::from_raw_fd(ours), File::from_raw_fd(theirs))
    };
    keep_from_children(&ours)?;
    keep_from_children(&theirs)?;
    // SAFETY: all zeros is a valid `termios`, and both calls are given a pointer to it.
    unsafe {
        let mut modes: libc::termios = mem::zeroed();
        checked(libc::tcgetattr(theirs.as_raw_fd(), &mut modes))?;
        modes.c_iflag &= !(libc::ISTRIP | libc::IGNCR | libc::INLCR | libc::IXOFF);
        modes.c_oflag &= !libc::OPOST;
        modes.c_lflag &= !(libc::ECHO | libc::ECHOE | libc::ECHOK | libc::NOFLSH | libc::TOSTOP);
        modes.c_cc[libc::VEOF] = END_OF_INPUT;
        checked(libc::tcsetattr(theirs.as_raw_fd(), libc::TCSANOW, &modes))?;
    }
    Ok((ours, theirs))
}

fn keep_from_children(descriptor: &dyn AsRawFd) -> io::Result<()> {
    // SAFETY: `F_SETFD` takes no pointer.
    checked(unsafe { libc::fcntl(descriptor.as_raw_fd(), libc::F_SETFD, libc::FD_CLOEXEC) }).map(drop)
}

/// Makes `command` start a session whose controlling terminal is its standard input.
pub fn adopt_terminal(command: &mut Command) {
    // SAFETY: between fork and exec the closure makes two system calls that take no pointer, and does not allocate.
    unsafe {
        command.pre_exec(|| {
            checked(libc::setsid())?;
            checked(libc::ioctl(0, libc::TIOCSCTTY as _, 0)).map(drop)
        });
    }
}

/// Tells the other end of a socket that nothing more will be sent.
pub fn stop_sending(socket: &File) {
    // SAFETY: `shutdown` takes no pointer. It fails only if the peer has gone, and then there is nobody to tell.
    unsafe { libc::shutdown(socket.as_raw_fd(), libc::SHUT_WR) };
}

/// The port of a service such as `http`.
pub fn service_port(service: &str, datagrams: bool) -> Option<u16> {
    let service = CString::new(service).ok()?;
    // SAFETY: all zeros is a valid `addrinfo`. On success `found` is a list of at least one IPv4 address, which is
    // read before it is freed.
    unsafe {
        let mut hints: libc::addrinfo = mem::zeroed();
        hints.ai_family = libc::AF_INET;
        hints.ai_socktype = if datagrams { libc::SOCK_DGRAM } else { libc::SOCK_STREAM };
        let mut found = ptr::null_mut();
        if libc::getaddrinfo(ptr::null(), service.as_ptr(), &hints, &mut found) != 0 {
            return None;
        }
        let port = (*found).ai_addr.cast::<libc::sockaddr_in>().read_unaligned().sin_port;
        libc::freeaddrinfo(found);
        Some(u16::from_be(port))
    }
}

/// A TCP connection to `remote` from a chosen local address.
pub fn connect_from(local: SocketAddr, remote: SocketAddr) -> io::Result<OwnedFd> {
    let family = if remote.is_ipv4() { libc::AF_INET } else { libc::AF_INET6 };
    // SAFETY: `socket` takes no pointer, and its result is a new descriptor that nobody else owns.
    let socket = unsafe { OwnedFd::from_raw_fd(checked(libc::socket(family, libc::SOCK_STREAM, 0))?) };
    keep_from_children(&socket)?;
    let (number, on): (RawFd, c_int) = (socket.as_raw_fd(), 1);
    // SAFETY: each pointer is to a live value of the length that is passed with it.
    unsafe {
        let length = size_of::<c_int>() as libc::socklen_t;
        checked(libc::setsockopt(number, libc::SOL_SOCKET, libc::SO_REUSEADDR, (&raw const on).cast(), length))?;
        with_address(local, &|address, length| libc::bind(number, address, length))?;
        with_address(remote, &|address, length| libc::connect(number, address, length))?;
    }
    Ok(socket)
}

/// Calls `call` with `address` in C's form.
fn with_address(address: SocketAddr, call: &dyn Fn(*const libc::sockaddr, libc::socklen_t) -> c_int) -> io::Result<()> {
    // SAFETY: both are plain C structures, for which all zeros is valid.
    let (mut v4, mut v6): (libc::sockaddr_in, libc::sockaddr_in6) = unsafe { mem::zeroed() };
    let result = match address {
        SocketAddr::V4(address) => {
            v4.sin_family = libc::AF_INET as libc::sa_family_t;
            v4.sin_port = address.port().to_be();
            v4.sin_addr.s_addr = u32::from_ne_bytes(address.ip().octets());
            call((&raw const v4).cast(), size_of_val(&v4) as libc::socklen_t)
        }
        SocketAddr::V6(address) => {
            v6.sin6_family = libc::AF_INET6 as libc::sa_family_t;
            v6.sin6_port = address.port().to_be();
            v6.sin6_addr.s6_addr = address.ip().octets();
            v6.sin6_scope_id = address.scope_id();
            call((&raw const v6).cast(), size_of_val(&v6) as libc::socklen_t)
        }
    };
    checked(result).map(drop)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_file_that_exists_has_a_file_system() {
        assert!(matches!(file_system_numbers(b".").unwrap(), [("bsize", 512.0..), ..]));
        assert_eq!(file_system_numbers(b"no such file").unwrap_err().kind(), ErrorKind::NotFound);
    }
}
