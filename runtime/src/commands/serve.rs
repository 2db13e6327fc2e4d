//! `bodycast serve`

use std::net::{IpAddr, SocketAddr};

use anyhow::Result;
use bodycast_protocol::RoomUrl;
use bodycast_server::{Https, Server, Settings};

use crate::console::say;
use crate::ops::Ops;
use crate::process::Process;
use crate::site::StaticAssets;
use crate::{cli, systemd, trees};

pub async fn run(options: cli::Serve, process: &Process) -> Result<()> {
    let settings =
        settings_from(&options, StaticAssets::open(&options.surroundings, options.avatars.as_deref())?)?;
    settings.check()?;
    let ops = Ops::serve(options.ops, options.drills, process).await?;
    let server = Server::start(settings, &process.supervisor)?;
    ops.server.get_or_init(|| server.clone());
    ops.set_ready(true);
    systemd::announce_ready(&process.supervisor);
    let link = link_to(&server, options.public_url)?.link();
    say(format_args!("Rooms:   {link} (any name makes a room)"));
    if let Some(file) = &options.secret_file {
        say(format_args!(
            "Invite:  bodycast token --secret-file {file:?} --room lobby --invitation --link '{link}'"
        ));
    }
    say(format_args!("Status:  http://{}/", ops.address));
    say(format_args!("Metrics: http://{}/metrics", ops.address));

    tracing::info!(version = env!("CARGO_PKG_VERSION"), address = %server.address(), "serving");
    let outcome = process.run_for(None).await;
    tracing::info!("stopping");
    ops.set_ready(false);
    server.drain().await;
    process.supervisor.shutdown().await;
    server.close().await;
    outcome
}

fn settings_from(options: &cli::Serve, site: StaticAssets) -> Result<Settings> {
    let https = match options.tls_cert.clone().zip(options.tls_key.clone()) {
        Some((certificate, key)) => Https::Operator { certificate, key },
        None if options.tls_proxy => Https::Proxy,
        None if options.tls_self_signed => Https::SelfSigned,
        None => Https::Automatic,
    };
    let mut settings = Settings {
        secret_file: options.secret_file.clone(),
        open: options.open,
        data: options.data.clone(),
        https,
        udp_address: options.udp_address.clone(),
        nats: options.nats.settings(),
        webhook: options.webhook.settings(),
        history: options.history.settings()?,
        limits: options.limits.limits(),
        ..trees::server_settings(options.listen, site)
    };
    if options.no_make_me {
        settings.scanner = None;
    }
    // Hosts' orders and fingerprints must outlast a restart.
    if settings.data.is_none()
        && (settings.is_public() || settings.secret_file.is_some() || options.tls_self_signed)
    {
        settings.data = dirs::data_local_dir().map(|folder| folder.join("bodycast"));
    }
    Ok(settings)
}

fn link_to(server: &Server, public: Option<RoomUrl>) -> Result<RoomUrl> {
    let scheme = if server.speaks_https() { "https" } else { "http" };
    let address = server.address();
    let own = SocketAddr::new(reachable(address.ip()), address.port());
    let mut link = public.map_or_else(|| RoomUrl::on_server(&format!("{scheme}://{own}"), "lobby"), Ok)?;
    link.fingerprint = server.fingerprint().filter(|_| link.is_https());
    Ok(link)
}

/// A server that listens everywhere is named by its first address that is not loopback.
fn reachable(listening: IpAddr) -> IpAddr {
    if !listening.is_unspecified() {
        return listening;
    }
    let own = if_addrs::get_if_addrs()
        .unwrap_or_default()
        .into_iter()
        .filter(|own| !own.is_link_local())
        .map(|own| own.ip());
    own.filter(|own| own.is_ipv4() == listening.is_ipv4())
        .min_by_key(IpAddr::is_loopback)
        .unwrap_or(listening)
}
