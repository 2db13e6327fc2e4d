//! The operators' port: metrics, health, the list of actors, and a live page.

#[cfg(feature = "server")]
mod history;

use std::io::ErrorKind;
use std::net::SocketAddr;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

use anyhow::{Result, anyhow};
use axum::extract::{Path, State};
use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use axum::routing::{get, post};
use axum::{Json, Router};
#[cfg(feature = "server")]
use bodycast_server::Server;
use bodycast_supervisor::{ActorReport, Supervisor};
use serde_json::{Value, json};
use tokio::net::TcpListener;

use crate::process::Process;
use crate::telemetry::Metrics;

pub struct Ops {
    pub address: SocketAddr,
    supervisor: Supervisor,
    metrics: Arc<Metrics>,
    /// Only a server has rooms.
    #[cfg(feature = "server")]
    pub server: OnceLock<Arc<Server>>,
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
        let supervisor = process.supervisor.clone();
        let metrics = process.metrics.clone();
        let ops = Arc::new(Self {
            address: listener.local_addr()?,
            supervisor,
            metrics,
            ready: AtomicBool::new(false),
            #[cfg(feature = "server")]
            server: OnceLock::new(),
            drills,
        });
        let routes = Router::new()
            .route("/", get(|| async { page_file("text/html", include_str!("page.html")) }))
            .route("/page.js", get(|| async { page_file("text/javascript", include_str!("page.js")) }))
            .route(
                "/page-dom.js",
                get(|| async { page_file("text/javascript", include_str!("page-dom.js")) }),
            )
            .route(
                "/page-people.js",
                get(|| async { page_file("text/javascript", include_str!("page-people.js")) }),
            )
            .route("/page.css", get(|| async { page_file("text/css", include_str!("page.css")) }))
            .route("/status", get(status))
            .route("/metrics", get(scrape))
            .route("/healthz", get(health))
            .route("/readyz", get(readiness))
            .route("/actors", get(actors))
            .route("/actors/{name}/crash", post(crash))
            .fallback((StatusCode::NOT_FOUND, "try /, /metrics, /healthz, /readyz or /actors\n"));
        #[cfg(feature = "server")]
        let routes = routes.merge(history::routes());
        tokio::spawn(axum::serve(listener, routes.with_state(ops.clone())).into_future());
        Ok(ops)
    }

    pub fn set_ready(&self, ready: bool) {
        self.ready.store(ready, Ordering::Relaxed);
    }

    #[cfg(feature = "server")]
    fn storage_problem(&self) -> Option<String> {
        self.server.get()?.storage_problem()
    }

    #[cfg(not(feature = "server"))]
    fn storage_problem(&self) -> Option<String> {
        None
    }
}

fn page_file(kind: &str, text: &'static str) -> impl IntoResponse + use<> {
    let policy = "default-src 'self'; img-src data:".to_owned();
    (
        [(header::CONTENT_TYPE, format!("{kind}; charset=utf-8")), (header::CONTENT_SECURITY_POLICY, policy)],
        text,
    )
}

async fn status(State(ops): State<Arc<Ops>>) -> Json<Value> {
    #[cfg(feature = "server")]
    let rooms = ops.server.get().map(|server| server.describe_rooms());
    #[cfg(not(feature = "server"))]
    let rooms = Value::Null;
    Json(json!({
        "version": 1,
        "release": env!("CARGO_PKG_VERSION"),
        "uptime_seconds": bodycast_model::clock::now(),
        "problem": ops.supervisor.health_error().or_else(|| ops.storage_problem()),
        "rooms": rooms,
        "actors": actors(State(ops)).await.0,
    }))
}

fn verdict(problem: Option<String>) -> (StatusCode, String) {
    problem
        .map_or((StatusCode::OK, "ok\n".into()), |problem| (StatusCode::SERVICE_UNAVAILABLE, problem + "\n"))
}

async fn scrape(State(ops): State<Arc<Ops>>) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, prometheus::TEXT_FORMAT)], ops.metrics.render(&ops.supervisor))
}

async fn health(State(ops): State<Arc<Ops>>) -> impl IntoResponse {
    verdict(ops.supervisor.health_error())
}

async fn readiness(State(ops): State<Arc<Ops>>) -> impl IntoResponse {
    let between = || (!ops.ready.load(Ordering::Relaxed)).then(|| "starting or stopping".into());
    verdict(ops.supervisor.health_error().or_else(between).or_else(|| ops.storage_problem()))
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
