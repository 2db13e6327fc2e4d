//! What the worker gives up before it reads a stranger's pictures.

use std::time::Duration;

use bodycast_server::Limits;

#[cfg(target_os = "linux")]
const MOST_MEMORY: u64 = 2 << 30;
#[cfg(unix)]
const LOWEST_PRIORITY: i32 = 19;
/// The server ends it sooner, unless the server has been killed.
const LONGEST: Duration = Limits::DEFAULT.scans.longest_scan.saturating_add(Duration::from_secs(10));

/// Call it before there are other threads: on Linux, only later ones inherit the priority.
pub fn confine() -> std::io::Result<()> {
    #[cfg(unix)]
    {
        rustix::process::setpriority_process(None, LOWEST_PRIORITY)?;
        rlimit::Resource::CORE.set(0, 0)?;
    }
    #[cfg(target_os = "linux")]
    {
        // If the machine runs out of memory, the kernel picks this process and spares the server.
        drop(std::fs::write("/proc/self/oom_score_adj", "1000"));
        // A core that is piped to a program, as systemd's are, ignores the limit on its size.
        rustix::process::set_dumpable_behavior(rustix::process::DumpableBehavior::NotDumpable)?;
        let memory = rlimit::Resource::DATA.get_soft()?.min(MOST_MEMORY);
        rlimit::Resource::DATA.set(memory, memory)?;
    }
    #[cfg(unix)]
    rlimit::Resource::FSIZE.set(0, 0)?;
    std::thread::spawn(|| {
        std::thread::sleep(LONGEST);
        std::process::exit(1);
    });
    Ok(())
}
