//! Network names, `/inet/protocol/local-port/remote-host/remote-port`: one goes in, a connected socket comes out.

use std::io;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr, SocketAddr};
use std::time::Duration;

use super::{Context, environment_number};
use crate::fault::quoted;
use crate::os::net::{self, Protocol};
use crate::os::{self, Handle};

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
    protocol: Protocol,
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
        let protocol = match parts.next()? {
            "tcp" => Protocol::Tcp,
            "udp" => Protocol::Udp,
            _ => return None,
        };
        let mut next = || parts.next().filter(|part| !part.is_empty());
        let endpoint = Self { family, protocol, local_port: next()?, remote_host: next()?, remote_port: next()? };
        parts.next().is_none().then_some(endpoint)
    }

    pub fn is_server(&self) -> bool {
        self.remote_host == "0"
    }

    /// Connects, or waits for one client. `GAWK_SOCK_RETRIES` attempts are made, `GAWK_MSEC_SLEEP` apart.
    pub fn open(&self, context: &dyn Context) -> io::Result<Handle> {
        if !os::PLATFORM.has_sockets {
            return Err(os::lacking("sockets"));
        }
        let local_port = self.port(self.local_port)?;
        let remotes = if self.is_server() { None } else { Some(self.resolve()?) };
        let mut attempts = environment_number(context, "GAWK_SOCK_RETRIES").unwrap_or(DEFAULT_ATTEMPTS);
        let pause = environment_number(context, "GAWK_MSEC_SLEEP").unwrap_or(DEFAULT_PAUSE_MILLISECONDS);
        loop {
            let result = match &remotes {
                Some(remotes) => self.call_any(local_port, remotes),
                None => net::serve(self.protocol, any_address(self.family == Family::V6, local_port)),
            };
            if result.is_ok() || attempts <= 1 {
                return result;
            }
            attempts -= 1;
            os::sleep(Duration::from_millis(pause));
        }
    }

    fn port(&self, text: &str) -> io::Result<u16> {
        // The C library would wrap a number that is too large.
        let numeric = text.bytes().all(|byte| byte.is_ascii_digit());
        let port = if numeric { text.parse().ok() } else { net::service_port(text, self.protocol) };
        port.ok_or_else(|| io::Error::other(format!("{} is not a port or a service", quoted(text.as_bytes()))))
    }

    fn resolve(&self) -> io::Result<Vec<SocketAddr>> {
        let addresses = net::resolve(self.remote_host, self.port(self.remote_port)?)?;
        let unwanted = |address: &SocketAddr| if address.is_ipv4() { Family::V6 } else { Family::V4 };
        Ok(addresses.into_iter().filter(|address| self.family != unwanted(address)).collect())
    }

    fn call_any(&self, local_port: u16, remotes: &[SocketAddr]) -> io::Result<Handle> {
        let mut failure = io::Error::other("the host has no address of that family");
        for &remote in remotes {
            let local = if remote.ip().is_loopback() {
                SocketAddr::new(remote.ip(), local_port)
            } else {
                any_address(remote.is_ipv6(), local_port)
            };
            match net::call(self.protocol, local, remote) {
                Ok(socket) => return Ok(socket),
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }
}

fn any_address(v6: bool, port: u16) -> SocketAddr {
    SocketAddr::new(if v6 { IpAddr::V6(Ipv6Addr::UNSPECIFIED) } else { IpAddr::V4(Ipv4Addr::UNSPECIFIED) }, port)
}

#[cfg(test)]
mod tests {
    use std::io::Write;
    use std::net::{TcpListener, UdpSocket};
    use std::thread;

    use super::*;
    use crate::io::testing::Run;
    use crate::io::{Origin, Redirect};

    /// A loopback address that was free a moment ago.
    fn free_address() -> SocketAddr {
        TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap()
    }

    #[test]
    fn a_tcp_client_talks_both_ways_from_any_port_or_a_chosen_one() {
        for (net, host) in [("inet", "127.0.0.1"), ("inet4", "127.0.0.1"), ("inet6", "::1")] {
            for local_port in [0, free_address().port()] {
                let Ok(listener) = TcpListener::bind((host, 0)) else {
                    assert_eq!(net, "inet6");
                    return println!("skipped: this machine has no IPv6 loopback");
                };
                let name = format!("/{net}/tcp/{local_port}/{host}/{}", listener.local_addr().unwrap().port());
                let mut run = Run::new();
                run.print_to(Redirect::Coprocess, &name, "question").unwrap();
                run.close_end(&name, "to").unwrap();
                let (mut peer, address) = listener.accept().unwrap();
                assert!(local_port == 0 || local_port == address.port());
                assert_eq!(io::read_to_string(&peer).unwrap(), "question");
                peer.write_all(b"answer\n").unwrap();
                assert_eq!(run.getline(Origin::Coprocess, &name).unwrap(), "answer");
                assert_eq!(run.close(&name), 0.0);
            }
        }
    }

    #[test]
    fn each_print_is_a_datagram_and_long_ones_arrive_whole() {
        let server = UdpSocket::bind("127.0.0.1:0").unwrap();
        let (mut run, name) = (Run::new(), format!("/inet/udp/0/127.0.0.1/{}", server.local_addr().unwrap().port()));
        let (mut room, long) = ([0; 100], "x".repeat(9000));
        for text in ["one\n", "two"] {
            run.print_to(Redirect::Coprocess, &name, text).unwrap();
        }
        for text in ["one\n", "two"] {
            let (length, client) = server.recv_from(&mut room).unwrap();
            assert_eq!(&room[..length], text.as_bytes());
            server.send_to(format!("{long}\n").as_bytes(), client).unwrap();
            assert!(run.getline(Origin::Coprocess, &name).unwrap() == long);
        }
    }

    /// Serves one client on loopback alone, and sends its first line back.
    fn echo_server(name: &'static [u8], address: SocketAddr) -> thread::JoinHandle<()> {
        thread::spawn(move || {
            let socket = net::serve(Endpoint::parse(name).unwrap().protocol, address).unwrap();
            let mut line = [0; 6];
            assert_eq!(socket.read(&mut line).unwrap(), line.len());
            socket.write_all(&line[..5]).unwrap();
        })
    }

    #[test]
    fn a_tcp_server_answers_a_client_that_retries() {
        let address = free_address();
        let server = echo_server(b"/inet/tcp/1/0/0", address);
        let (mut run, name) = (Run::new(), format!("/inet/tcp/0/127.0.0.1/{}", address.port()));
        run.program.environment.push(("GAWK_SOCK_RETRIES", "10000"));
        run.print_to(Redirect::Coprocess, &name, "hello\n").unwrap();
        assert_eq!(run.getline(Origin::Coprocess, &name).unwrap(), "hello");
        server.join().unwrap();
    }

    #[test]
    fn a_udp_server_answers_the_first_sender() {
        let (address, client) = (free_address(), UdpSocket::bind("127.0.0.1:0").unwrap());
        let server = echo_server(b"/inet/udp/1/0/0", address);
        while !server.is_finished() {
            client.send_to(b"hello\n", address).unwrap();
            thread::sleep(Duration::from_millis(1));
        }
        server.join().unwrap();
        let mut reply = [0; 5];
        client.recv(&mut reply).unwrap();
        assert_eq!(&reply, b"hello");
    }

    #[test]
    fn bad_ports_and_families_are_named() {
        let failure = |name: &str| Run::new().print_to(Redirect::Coprocess, name, "x").unwrap_err().to_string();
        assert!(failure("/inet/tcp/0/127.0.0.1/65536").ends_with("\"65536\" is not a port or a service"));
        assert!(failure("/inet/tcp/0/127.0.0.1/no-such-service").ends_with("is not a port or a service"));
        assert!(failure("/inet6/tcp/0/127.0.0.1/1").ends_with("no address of that family"));
        assert_eq!(net::service_port("80", Protocol::Tcp), Some(80));
    }
}
