//! What the standard library's sockets lack. `unsafe` is needed to ask Winsock.
#![allow(unsafe_code)]

use std::ffi::CString;
use std::net::{Ipv4Addr, SocketAddr, TcpStream, UdpSocket};
use std::os::windows::io::FromRawSocket;
use std::{io, ptr};

use windows_sys::Win32::Networking::WinSock::{
    AF_INET, AF_INET6, INVALID_SOCKET, SOCK_STREAM, WSA_FLAG_NO_HANDLE_INHERIT, WSA_FLAG_OVERLAPPED, WSASocketW, bind,
    connect, getservbyname,
};

use super::{Handle, checked};
use crate::os::net::Protocol;

/// The standard library starts Winsock when it first makes a socket.
fn start_winsock() {
    _ = UdpSocket::bind((Ipv4Addr::LOCALHOST, 0));
}

/// The port of a service such as `http`.
pub fn service_port(service: &str, protocol: Protocol) -> Option<u16> {
    let (service, protocol) = (CString::new(service).ok()?, if protocol == Protocol::Udp { c"udp" } else { c"tcp" });
    start_winsock();
    // SAFETY: both strings end in NUL. The result is null, or this thread's until its next such call.
    let entry = unsafe { getservbyname(service.as_ptr().cast(), protocol.as_ptr().cast()).as_ref()? };
    Some(u16::from_be(entry.s_port as u16))
}

/// A TCP connection to `remote` from a chosen local address.
pub fn connect_from(local: SocketAddr, remote: SocketAddr) -> io::Result<Handle> {
    start_winsock();
    let family = if remote.is_ipv4() { AF_INET } else { AF_INET6 };
    let flags = WSA_FLAG_OVERLAPPED | WSA_FLAG_NO_HANDLE_INHERIT;
    // SAFETY: the protocol's description may be null. The new socket has one owner, and each address has its length.
    unsafe {
        let socket = WSASocketW(family.into(), SOCK_STREAM, 0, ptr::null(), 0, flags);
        checked((socket != INVALID_SOCKET).into())?;
        let stream = TcpStream::from_raw_socket(socket as _);
        let [local, remote] = [local, remote].map(as_sockaddr);
        checked((bind(socket, local.as_ptr().cast(), local.len() as i32) == 0).into())?;
        checked((connect(socket, remote.as_ptr().cast(), remote.len() as i32) == 0).into())?;
        Ok(stream.into())
    }
}

/// The bytes of a `SOCKADDR_IN` or a `SOCKADDR_IN6`.
fn as_sockaddr(address: SocketAddr) -> Vec<u8> {
    let port = address.port().to_be_bytes();
    match address {
        SocketAddr::V4(v4) => [&AF_INET.to_ne_bytes()[..], &port, &v4.ip().octets(), &[0; 8]].concat(),
        SocketAddr::V6(v6) => {
            [&AF_INET6.to_ne_bytes()[..], &port, &[0; 4], &v6.ip().octets(), &v6.scope_id().to_ne_bytes()].concat()
        }
    }
}
