//! Sockets. Addresses go in, and a connected [`Handle`] comes out.

use std::io::{self, ErrorKind};
use std::net::{SocketAddr, TcpListener, TcpStream, ToSocketAddrs, UdpSocket};

pub use super::platform::service_port;
use super::{Handle, platform};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Protocol {
    Tcp,
    Udp,
}

/// The addresses of a host.
pub fn resolve(host: &str, port: u16) -> io::Result<Vec<SocketAddr>> {
    (host, port).to_socket_addrs().map(Iterator::collect)
}

/// Connects to `remote`. The system chooses the port of `local` if that is 0.
pub fn call(protocol: Protocol, local: SocketAddr, remote: SocketAddr) -> io::Result<Handle> {
    match protocol {
        Protocol::Udp => {
            let socket = UdpSocket::bind(local)?;
            socket.connect(remote).map(|()| socket.into())
        }
        Protocol::Tcp if local.port() == 0 => TcpStream::connect(remote).map(Handle::from),
        Protocol::Tcp => platform::connect_from(local, remote),
    }
}

/// Waits for one client.
pub fn serve(protocol: Protocol, local: SocketAddr) -> io::Result<Handle> {
    if protocol == Protocol::Tcp {
        return Ok(TcpListener::bind(local)?.accept()?.0.into());
    }
    // Whoever sends first becomes the peer. Their datagram stays queued for the program to read.
    let socket = UdpSocket::bind(local)?;
    loop {
        match socket.peek_from(&mut [0]) {
            Ok((_, peer)) => return socket.connect(peer).map(|()| socket.into()),
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}
