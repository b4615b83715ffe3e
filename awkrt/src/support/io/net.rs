//! Network names, `/inet/protocol/local-port/remote-host/remote-port`: one goes in, a connected socket comes out.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr, TcpListener, TcpStream, ToSocketAddrs, UdpSocket};
use std::os::fd::OwnedFd;
use std::thread;
use std::time::Duration;

use super::{Context, environment_number, sys};
use crate::support::fault::quoted;

const DEFAULT_ATTEMPTS: u64 = 20;
const DEFAULT_PAUSE_MILLISECONDS: u64 = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Family {
    Any,
    V4,
    V6,
}

/// A network name, taken apart.
#[derive(Debug, PartialEq)]
pub struct Endpoint<'n> {
    family: Family,
    datagrams: bool,
    local_port: &'n str,
    /// `0` makes this end the server.
    remote_host: &'n str,
    remote_port: &'n str,
}

impl<'n> Endpoint<'n> {
    pub fn parse(name: &'n [u8]) -> Option<Self> {
        let mut parts = str::from_utf8(name.strip_prefix(b"/inet")?).ok()?.split('/');
        let family = match parts.next()? {
            "" => Family::Any,
            "4" => Family::V4,
            "6" => Family::V6,
            _ => return None,
        };
        let datagrams = match parts.next()? {
            "tcp" => false,
            "udp" => true,
            _ => return None,
        };
        let mut next = || parts.next().filter(|part| !part.is_empty());
        let endpoint = Self { family, datagrams, local_port: next()?, remote_host: next()?, remote_port: next()? };
        parts.next().is_none().then_some(endpoint)
    }

    /// Connects, or waits for one client. `GAWK_SOCK_RETRIES` attempts are made, `GAWK_MSEC_SLEEP` apart.
    pub fn open(&self, context: &dyn Context) -> io::Result<File> {
        let local_port = self.port(self.local_port)?;
        let remotes = if self.remote_host == "0" { None } else { Some(self.resolve()?) };
        let mut attempts = environment_number(context, "GAWK_SOCK_RETRIES").unwrap_or(DEFAULT_ATTEMPTS);
        let pause = environment_number(context, "GAWK_MSEC_SLEEP").unwrap_or(DEFAULT_PAUSE_MILLISECONDS);
        loop {
            let result = match &remotes {
                Some(remotes) => self.call_any(local_port, remotes),
                None => self.serve(any_address(self.family == Family::V6, local_port)),
            };
            if result.is_ok() || attempts <= 1 {
                return result.map(File::from);
            }
            attempts -= 1;
            thread::sleep(Duration::from_millis(pause));
        }
    }

    fn port(&self, text: &str) -> io::Result<u16> {
        // The C library would wrap a number that is too large.
        let numeric = text.bytes().all(|byte| byte.is_ascii_digit());
        let port = if numeric { text.parse().ok() } else { sys::service_port(text, self.datagrams) };
        port.ok_or_else(|| io::Error::other(format!("{} is not a port or a service", quoted(text.as_bytes()))))
    }

    fn resolve(&self) -> io::Result<Vec<SocketAddr>> {
        let addresses = (self.remote_host, self.port(self.remote_port)?).to_socket_addrs()?;
        let unwanted = |address: &SocketAddr| if address.is_ipv4() { Family::V6 } else { Family::V4 };
        Ok(addresses.filter(|address| self.family != unwanted(address)).collect())
    }

    fn call_any(&self, local_port: u16, remotes: &[SocketAddr]) -> io::Result<OwnedFd> {
        let mut failure = io::Error::other("the host has no address of that family");
        for &remote in remotes {
            let local = if remote.ip().is_loopback() {
                SocketAddr::new(remote.ip(), local_port)
            } else {
                any_address(remote.is_ipv6(), local_port)
            };
            match self.call(local, remote) {
                Ok(socket) => return Ok(socket),
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    fn call(&self, local: SocketAddr, remote: SocketAddr) -> io::Result<OwnedFd> {
        if self.datagrams {
            let socket = UdpSocket::bind(local)?;
            socket.connect(remote)?;
            Ok(socket.into())
        } else if local.port() == 0 {
            Ok(TcpStream::connect(remote)?.into())
        } else {
            sys::connect_from(local, remote)
        }
    }

    fn serve(&self, local: SocketAddr) -> io::Result<OwnedFd> {
        if !self.datagrams {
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
}

fn any_address(v6: bool, port: u16) -> SocketAddr {
    SocketAddr::new(if v6 { IpAddr::V6(Ipv6Addr::UNSPECIFIED) } else { IpAddr::V4(Ipv4Addr::UNSPECIFIED) }, port)
}
