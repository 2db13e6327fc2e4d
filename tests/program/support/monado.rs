//! Monado, with a headset that a test moves through its remote driver.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;

use bodycast_model::{Rigid, RigidExt, Side, Vec2};

use super::{Running, Sandbox, provided, until};

// Offsets into the driver's `struct r_remote_data`, and into each controller's part of that.
const PACKET: usize = 376;
const HEAD: usize = 104;
const CONTROLLERS: [usize; 2] = [136, 256];
const CURLS: usize = 52;
const SQUEEZE: usize = 76;
const STICK: usize = 84;
const IS_BARE: usize = 104;
const IS_ACTIVE: usize = 105;

/// Whether this is Monado's own root. If not, the calling test is run again there, where that is possible.
pub fn is_inside_monado() -> bool {
    let is_inside = std::env::var_os("BODYCAST_INSIDE_MONADO").is_some();
    if let Some(script) = (!is_inside).then(|| provided("BODYCAST_MONADO")).flatten() {
        let test = std::thread::current().name().unwrap().to_owned();
        let output = Command::new(script)
            .arg("run")
            .arg(std::env::current_exe().unwrap())
            .args(["--exact", &test])
            .output()
            .unwrap();
        let printed = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert!(output.status.success() && printed.contains("1 passed"), "{printed}");
    }
    is_inside
}

pub struct Monado {
    _service: Running,
    driver: TcpStream,
    packet: [u8; PACKET],
}

impl Monado {
    pub fn start(sandbox: &Sandbox) -> Self {
        std::fs::create_dir_all(sandbox.path("monado")).unwrap();
        std::fs::write(
            sandbox.path("monado/config_v0.json"),
            r#"{"active":"remote","remote":{"version":0,"port":4242,"view_count":2}}"#,
        )
        .unwrap();
        drop(std::fs::remove_file(sandbox.path("monado_comp_ipc")));
        let folders = ["XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"].map(|name| (name, sandbox.path("")));
        let _service = Running::start(
            Command::new("monado-service")
                .envs(folders)
                .envs([("XRT_NO_STDIN", "1"), ("XRT_COMPOSITOR_NULL", "1")]),
        );
        let mut driver = until("Monado listens", || TcpStream::connect("127.0.0.1:4242").ok());
        let mut packet = [0; PACKET];
        (0..2).for_each(|_| driver.read_exact(&mut packet).unwrap());
        until("Monado takes programs", || sandbox.path("monado_comp_ipc").exists().then_some(()));
        Self { _service, driver, packet }
    }

    /// Poses are OpenXR's, which looks along -Z.
    pub fn set_head(&mut self, head: &Rigid) {
        self.set_pose(HEAD, head);
    }

    /// A bare hand is reported as joints as well as a grip.
    pub fn set_hand(&mut self, side: Side, grip: &Rigid, curl: f32, is_bare: bool) {
        let start = CONTROLLERS[side as usize];
        self.packet[start + IS_BARE] = is_bare.into();
        self.packet[start + IS_ACTIVE] = 1;
        self.set(start + CURLS, &[curl; 5]);
        self.set(start + SQUEEZE, &[curl]);
        self.set_pose(start, grip);
    }

    pub fn set_stick(&mut self, side: Side, stick: Vec2) {
        self.set(CONTROLLERS[side as usize] + STICK, stick.as_slice());
    }

    fn set_pose(&mut self, start: usize, pose: &Rigid) {
        self.set(start, &[pose.rotation.coords.as_slice(), pose.origin().as_slice()].concat());
    }

    fn set(&mut self, start: usize, values: &[f32]) {
        let bytes: Vec<u8> = values.iter().flat_map(|value| value.to_le_bytes()).collect();
        self.packet[start..][..bytes.len()].copy_from_slice(&bytes);
        self.driver.write_all(&self.packet).unwrap();
    }
}
