//! What the standard library's sockets lack. `unsafe` is needed to ask the C library for a service.
#![allow(unsafe_code)]

use std::ffi::CString;
use std::net::SocketAddr;
use std::os::fd::OwnedFd;
use std::{io, mem, ptr};

use rustix::net::{self, AddressFamily, SocketType};

use super::Handle;
use crate::os::net::Protocol;

/// The port of a service such as `http`.
pub fn service_port(service: &str, protocol: Protocol) -> Option<u16> {
    let service = CString::new(service).ok()?;
    // SAFETY: all zeros is a valid `addrinfo`. On success `found` is a list of at least one IPv4 address, which is
    // read before it is freed.
    unsafe {
        let mut hints: libc::addrinfo = mem::zeroed();
        hints.ai_family = libc::AF_INET;
        hints.ai_socktype = if protocol == Protocol::Udp { libc::SOCK_DGRAM } else { libc::SOCK_STREAM };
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
pub fn connect_from(local: SocketAddr, remote: SocketAddr) -> io::Result<Handle> {
    let socket = stream_socket(if remote.is_ipv4() { AddressFamily::INET } else { AddressFamily::INET6 })?;
    net::sockopt::set_socket_reuseaddr(&socket, true)?;
    net::bind(&socket, &local)?;
    net::connect(&socket, &remote)?;
    Ok(socket.into())
}

#[cfg(not(target_vendor = "apple"))]
fn stream_socket(family: AddressFamily) -> io::Result<OwnedFd> {
    Ok(net::socket_with(family, SocketType::STREAM, net::SocketFlags::CLOEXEC, None)?)
}

/// Apple's systems cannot make a socket close-on-exec in one step.
#[cfg(target_vendor = "apple")]
fn stream_socket(family: AddressFamily) -> io::Result<OwnedFd> {
    let socket = net::socket(family, SocketType::STREAM, None)?;
    rustix::io::fcntl_setfd(&socket, rustix::io::FdFlags::CLOEXEC)?;
    Ok(socket)
}
