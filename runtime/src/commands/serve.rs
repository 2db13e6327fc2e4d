//! `bodycast serve`

use anyhow::Result;

use crate::console::say;
use crate::ops::Ops;
use crate::process::Process;
use crate::{cli, trees};

pub async fn run(options: cli::Serve, process: &Process) -> Result<()> {
    let server = trees::serve(options.listen, &process.supervisor)?;
    let ops = Ops::serve(options.ops, options.drills, process).await?;
    ops.set_ready(true);
    say(format_args!("Rooms:   http://{}/r/lobby (any name makes a room)", server.address()));
    say(format_args!("Metrics: http://{}/metrics", ops.address));

    let outcome = process.run_for(None).await;
    ops.set_ready(false);
    process.supervisor.shutdown().await;
    server.close().await;
    outcome
}
