use std::net::{TcpListener, UdpSocket};

use crate::support::*;

#[test]
fn the_demo_needs_no_files_and_finds_free_ports() {
    // If something else holds one already, it is just as taken.
    let _taken = (UdpSocket::bind("127.0.0.1:4433"), TcpListener::bind("127.0.0.1:9464"));
    let sandbox = Sandbox::new();
    let finished = sandbox.run("demo --seconds 5 --report demo.json", &[]);
    assert!(finished.assert_success().stdout.contains("Latency:") && !finished.stdout.contains(":4433/"));

    let report = sandbox.json("demo.json");
    assert_eq!(report["people"].as_array().unwrap().len(), 3);
    assert!(
        report["avatar_wire_bytes"].as_u64().unwrap() <= 400_000
            && report["pose_bytes_mean"].as_f64().unwrap() <= 120.0
    );
    let picture = image::open(sandbox.path("bodycast-demo.png")).unwrap().into_rgb8();
    for top in [[24, 138, 142], [232, 160, 44], [122, 66, 132]] {
        let is_top = |pixel: &&image::Rgb<u8>| {
            pixel.0.iter().zip(top).all(|(&shown, wanted): (&u8, u8)| shown.abs_diff(wanted) < 30)
        };
        assert!(picture.pixels().filter(is_top).count() > 2000, "nobody in the picture wears {top:?}");
    }
}
