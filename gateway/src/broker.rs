//! The connection to the broker, which is made anew whenever it is lost.

use std::sync::mpsc::{Receiver, Sender, channel};
use std::time::Duration;
use std::{env, fs, thread};

use anyhow::{Context, Error, Result, anyhow, bail, ensure};
use rumqttc::{
    Client, ConnectReturnCode, ConnectionError, Incoming, LastWill, MqttOptions, QoS,
    SubscribeReasonCode, Transport,
};
use rustls::pki_types::CertificateDer;
use rustls::pki_types::pem::PemObject;
use rustls::{ClientConfig, RootCertStore};

use crate::args::{Args, PASSWORD_VARIABLE};
use crate::log::{self, Once};
use crate::topics::{GATEWAY, OFFLINE, PRESENCE, REPORT};

const MOST_PACKET_BYTES: usize = 1 << 24;
const MOST_QUEUED: usize = 1_024;
const KEEP_ALIVE: Duration = Duration::from_secs(10);
const PAUSE: Duration = Duration::from_millis(500);

pub(crate) enum Event {
    Message {
        topic: String,
        payload: Vec<u8>,
    },
    /// All retained messages are heard, so briefs may be sent.
    CaughtUp(Publisher),
    Lost,
    /// The broker has never let the gateway in, and trying again will not help.
    Refused(Error),
}

/// It is of use for as long as one connection lasts.
pub(crate) struct Publisher(Client);

impl Publisher {
    pub(crate) fn retain(&self, topic: &str, payload: &[u8]) {
        // It fails only if the connection is lost, and the next one sends all again.
        _ = self.0.publish(topic, QoS::AtLeastOnce, true, payload);
    }
}

pub(crate) struct Broker(Receiver<Event>);

impl Broker {
    pub(crate) fn start(args: &Args) -> Result<Self> {
        let (options, (sender, events)) = (options(args)?, channel());
        thread::spawn(move || keep_connected(&options, &sender));
        Ok(Self(events))
    }

    /// All that have come, after waiting so long for the first.
    pub(crate) fn events(&self, patience: Duration) -> Vec<Event> {
        self.0.recv_timeout(patience).into_iter().chain(self.0.try_iter()).collect()
    }
}

fn keep_connected(options: &MqttOptions, events: &Sender<Event>) {
    let (mut has_been_in, mut faults) = (false, Once::new("warning"));
    loop {
        let Err(error) = listen(options, events, || {
            has_been_in = true;
            faults.tell(None);
        });
        let is_passing = error.downcast_ref().is_some_and(|error| match error {
            ConnectionError::ConnectionRefused(code) => {
                *code == ConnectReturnCode::ServiceUnavailable
            }
            ConnectionError::Tls(rumqttc::TlsError::Io(error)) => {
                error.kind() != std::io::ErrorKind::InvalidData
            }
            _ => true,
        });
        let (host, port) = options.broker_address();
        let error = anyhow!("the broker at {host}:{port}: {error}");
        if !has_been_in && !is_passing {
            _ = events.send(Event::Refused(error));
            return;
        }
        faults.tell([format!("{error}; trying again")]);
        _ = events.send(Event::Lost);
        thread::sleep(PAUSE);
    }
}

/// A broker sends the retained messages as it takes a subscription. So they are all heard once a message comes back
/// that the gateway has sent after that.
fn listen(
    options: &MqttOptions,
    events: &Sender<Event>,
    mut on_caught_up: impl FnMut(),
) -> Result<std::convert::Infallible> {
    let (client, mut connection) = Client::new(options.clone(), MOST_QUEUED);
    connection.eventloop.network_options.set_tcp_nodelay(true);
    let topics = [format!("{REPORT}+"), format!("{PRESENCE}+"), GATEWAY.into()];
    client.subscribe_many(
        topics.map(|topic| rumqttc::SubscribeFilter::new(topic, QoS::AtLeastOnce)),
    )?;
    let (greeting, mut is_caught_up) = (format!("online since {}", jiff::Timestamp::now()), false);
    for event in connection.iter() {
        match event? {
            rumqttc::Event::Incoming(Incoming::SubAck(answer)) => {
                ensure!(
                    !answer.return_codes.contains(&SubscribeReasonCode::Failure),
                    "it does not let the gateway read its topics"
                );
                client.try_publish(GATEWAY, QoS::AtLeastOnce, true, greeting.clone())?;
            }
            rumqttc::Event::Incoming(Incoming::Publish(message)) if message.topic != GATEWAY => {
                events
                    .send(Event::Message { topic: message.topic, payload: message.payload.into() })
                    .map_err(|_| anyhow!("nobody listens"))?;
            }
            rumqttc::Event::Incoming(Incoming::Publish(message))
                if !is_caught_up && message.payload == greeting =>
            {
                is_caught_up = true;
                on_caught_up();
                log::tell("note", "connected to the broker");
                _ = events.send(Event::CaughtUp(Publisher(client.clone())));
            }
            // A broker drops in silence what a client may not publish.
            rumqttc::Event::Incoming(Incoming::PingResp) => {
                ensure!(is_caught_up, "it does not let the gateway publish and read {GATEWAY}");
            }
            _ => {}
        }
    }
    bail!("the connection has ended")
}

fn options(args: &Args) -> Result<MqttOptions> {
    let (has_tls, host, port) = address(&args.broker).context("--broker")?;
    let mut options = MqttOptions::new("precoord-gateway", host, port);
    options.set_keep_alive(KEEP_ALIVE).set_max_packet_size(MOST_PACKET_BYTES, MOST_PACKET_BYTES);
    options.set_last_will(LastWill::new(GATEWAY, OFFLINE, QoS::AtLeastOnce, true));
    ensure!(
        has_tls || args.ca.is_none(),
        "--ca is for TLS; let the broker's address begin with mqtts://"
    );
    if has_tls {
        options.set_transport(Transport::tls_with_config(tls(args)?.into()));
    }
    let password = match &args.password_file {
        Some(path) => {
            let text = fs::read_to_string(path).with_context(|| path.display().to_string())?;
            Some(text.lines().next().unwrap_or("").to_owned())
        }
        None => env::var(PASSWORD_VARIABLE).ok().filter(|password| !password.is_empty()),
    };
    ensure!(
        password.is_none() || args.user.is_some(),
        "{PASSWORD_VARIABLE} is set; give --user too"
    );
    if password.is_some() && !has_tls {
        log::tell("warning", "the password is sent in the clear; mqtts:// would hide it");
    }
    args.user.as_ref().map(|user| options.set_credentials(user, password.unwrap_or_default()));
    Ok(options)
}

/// Whether it asks for TLS, the host and the port. The text is never repeated, in case it has a password.
fn address(url: &str) -> Result<(bool, &str, u16)> {
    const EXPECTED: &str = "expected mqtt://HOST[:PORT] or mqtts://HOST[:PORT]";
    ensure!(
        !url.contains('@'),
        "others could read a password there; give --user and --password-file"
    );
    let (has_tls, rest) = match url.split_once("://") {
        Some(("mqtt", rest)) => (false, rest.trim_end_matches('/')),
        Some(("mqtts", rest)) => (true, rest.trim_end_matches('/')),
        _ => bail!(EXPECTED),
    };
    let (host, port) = match rest.rsplit_once(':').filter(|_| !rest.ends_with(']')) {
        Some((host, port)) => (host, port.parse().ok().context(EXPECTED)?),
        None => (rest, if has_tls { 8883 } else { 1883 }),
    };
    ensure!(!host.is_empty() && !host.contains(['/', '?']), EXPECTED);
    Ok((has_tls, host, port))
}

fn tls(args: &Args) -> Result<ClientConfig> {
    let certificates = match &args.ca {
        Some(path) => CertificateDer::pem_file_iter(path)
            .and_then(Iterator::collect)
            .with_context(|| path.display().to_string())?,
        None => rustls_native_certs::load_native_certs().certs,
    };
    let mut roots = RootCertStore::empty();
    ensure!(
        roots.add_parsable_certificates(certificates).0 > 0,
        "there is no certificate to trust the broker by; name a file of those with --ca"
    );
    #[allow(
        deprecated,
        reason = "it lacks post-quantum key exchange, but the other provider takes minutes to build"
    )]
    let builder =
        ClientConfig::builder_with_provider(rustls::crypto::ring::default_provider().into());
    Ok(builder
        .with_safe_default_protocol_versions()?
        .with_root_certificates(roots)
        .with_no_client_auth())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_has_a_scheme_and_a_host_and_no_password() {
        assert_eq!(address("mqtt://localhost").unwrap(), (false, "localhost", 1883));
        assert_eq!(address("mqtts://[::1]/").unwrap(), (true, "[::1]", 8883));
        assert_eq!(address("mqtts://127.0.0.1:9").unwrap(), (true, "127.0.0.1", 9));
        for url in
            ["localhost", "mqtt://", "ws://a", "mqtt://a:b", "mqtt://a/b", "mqtt://me:secret@a"]
        {
            assert!(!address(url).unwrap_err().to_string().contains("secret"), "{url}");
        }
    }
}
