//! The packages, away from the checkout, and what systemd expects of the program.

use std::os::unix::net::UnixDatagram;
use std::process::Command;

use crate::support::*;

fn succeed(command: &mut Command) -> String {
    let output = command.output().unwrap();
    assert!(output.status.success(), "{command:?}: {output:?}");
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap()
}

#[test]
fn the_package_serves_a_room_and_its_page_and_its_units_verify() {
    let Some(systemd_analyze) = provided("BODYCAST_PACKAGING") else { return };
    let sandbox = Sandbox::new();
    let made = succeed(
        Command::new(concat!(env!("CARGO_MANIFEST_DIR"), "/deploy/package"))
            .arg(sandbox.path(""))
            .env("BODYCAST_BIN", env!("CARGO_BIN_EXE_bodycast")),
    );
    let [package, tarball] = [".deb", ".tar.gz"]
        .map(|ending| made.lines().find(|line| line.starts_with('/') && line.ends_with(ending)).unwrap());
    let listed = succeed(Command::new("tar").args(["tzf", tarball]));
    assert!(
        ["bin/bodycast", "man1/bodycast-serve.1.gz", "completions/bodycast", "dashboards/room.json"]
            .iter()
            .all(|file| listed.contains(file))
    );
    succeed(Command::new("dpkg").args(["--extract", package]).arg(sandbox.path("root")));

    let program = sandbox.path("root/usr/bin/bodycast");
    std::fs::write(sandbox.path("root/etc/bodycast/secret"), "what postinst would make").unwrap();
    let run = |line: &str| {
        Running::start(
            Command::new(&program)
                .args(line.split(' '))
                .env("XDG_DATA_HOME", sandbox.path(""))
                .current_dir(sandbox.path("root")),
        )
    };
    let link = &mut run("serve --config etc/bodycast/bodycast.toml --listen 127.0.0.1:0 --ops 127.0.0.1:0");
    let origin = link.origin_after("Rooms:");
    let token = run("token --secret-file etc/bodycast/secret --room hall").finish().stdout;
    assert!(http("GET", &format!("{origin}/r/hall")).1.contains("<script"));
    run(&format!("join {origin}/r/hall#token={} --seconds 0.2 --no-cache", token.trim()))
        .finish()
        .assert_success();

    for unit in ["bodycast.service", "bodycast-station.service"] {
        let text = std::fs::read_to_string(sandbox.path("root/usr/lib/systemd/system").join(unit)).unwrap();
        std::fs::write(sandbox.path(unit), text.replace("/usr/bin/bodycast", program.to_str().unwrap()))
            .unwrap();
        assert_eq!(succeed(Command::new(&systemd_analyze).arg("verify").arg(sandbox.path(unit))), "");
    }
}

#[test]
fn the_server_says_when_it_is_ready_and_feeds_the_watchdog() {
    let sandbox = Sandbox::new();
    let systemd = UnixDatagram::bind(sandbox.path("notify")).unwrap();
    systemd.set_read_timeout(Some(PATIENCE)).unwrap();
    let line =
        "WATCHDOG_PID=$$ WATCHDOG_USEC=200000 exec \"$0\" serve --listen 127.0.0.1:0 --ops 127.0.0.1:0";
    let _server = Running::start(
        Command::new("sh")
            .args(["-c", line, env!("CARGO_BIN_EXE_bodycast")])
            .env("NOTIFY_SOCKET", sandbox.path("notify")),
    );
    let heard = [(); 3].map(|()| {
        let mut message = [0; 64];
        let length = systemd.recv(&mut message).unwrap();
        String::from_utf8_lossy(&message[..length]).trim().to_owned()
    });
    assert_eq!(heard, ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]);
}
