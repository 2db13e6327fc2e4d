//! The operators' port: metrics, health, and the list of actors.

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::{Result, anyhow};
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use axum::{Json, Router};
use bodycast_supervisor::{ActorReport, ActorState, Supervisor};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use crate::process::Process;
use crate::telemetry::Metrics;

pub struct Ops {
    pub address: SocketAddr,
    supervisor: Supervisor,
    metrics: Arc<Metrics>,
    ready: AtomicBool,
    drills: bool,
}

impl Ops {
    pub async fn serve(address: SocketAddr, drills: bool, process: &Process) -> Result<Arc<Self>> {
        let listener = TcpListener::bind(address).await.map_err(|error| match error.kind() {
            ErrorKind::AddrInUse => {
                anyhow!("cannot serve metrics on {address}: the port is taken; choose another with --ops")
            }
            _ => anyhow!("cannot serve metrics on {address}: {error}"),
        })?;
        let (supervisor, metrics) = (process.supervisor.clone(), process.metrics.clone());
        let ops = Arc::new(Self {
            address: listener.local_addr()?,
            supervisor,
            metrics,
            ready: AtomicBool::new(false),
            drills,
        });
        let routes = Router::new()
            .route("/metrics", get(scrape))
            .route("/healthz", get(health))
            .route("/readyz", get(readiness))
            .route("/actors", get(actors))
            .route("/actors/{name}/crash", post(crash))
            .fallback((StatusCode::NOT_FOUND, "try /metrics, /healthz, /readyz or /actors\n"));
        tokio::spawn(axum::serve(listener, routes.with_state(ops.clone())).into_future());
        Ok(ops)
    }

    pub fn set_ready(&self, ready: bool) {
        self.ready.store(ready, Ordering::Relaxed);
    }

    fn ailment(&self) -> Option<String> {
        let stalled =
            || self.supervisor.reports().into_iter().find(|actor| actor.state == ActorState::Stalled);
        let escalation = self.supervisor.escalation().map(|escalation| escalation.to_string());
        escalation.or_else(|| Some(format!("the actor {:?} has stalled", stalled()?.name)))
    }
}

fn verdict(problem: Option<String>) -> (StatusCode, String) {
    problem
        .map_or((StatusCode::OK, "ok\n".into()), |problem| (StatusCode::SERVICE_UNAVAILABLE, problem + "\n"))
}

async fn scrape(State(ops): State<Arc<Ops>>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, prometheus::TEXT_FORMAT)], ops.metrics.render(&ops.supervisor))
}

async fn health(State(ops): State<Arc<Ops>>) -> impl IntoResponse {
    verdict(ops.ailment())
}

async fn readiness(State(ops): State<Arc<Ops>>) -> impl IntoResponse {
    verdict(
        ops.ailment().or_else(|| (!ops.ready.load(Ordering::Relaxed)).then(|| "starting or stopping".into())),
    )
}

async fn actors(State(ops): State<Arc<Ops>>) -> Json<Value> {
    let describe =
        |ActorReport { name, kind, state, restarts, mailbox_depth, mailbox_drops }: ActorReport| json!({"name": name, "kind": kind, "state": state.name(), "restarts": restarts, "mailbox_depth": mailbox_depth, "mailbox_drops": mailbox_drops});
    Json(ops.supervisor.reports().into_iter().map(describe).collect())
}

async fn crash(State(ops): State<Arc<Ops>>, Path(name): Path<String>) -> (StatusCode, &'static str) {
    if !ops.drills {
        (StatusCode::FORBIDDEN, "drills are off; start with --drills\n")
    } else if ops.supervisor.crash(&name) {
        (StatusCode::OK, "crashing\n")
    } else {
        (StatusCode::NOT_FOUND, "there is no such actor; see /actors\n")
    }
}
