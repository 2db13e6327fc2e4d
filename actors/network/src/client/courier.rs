//! The actor that uploads our avatar and downloads everyone else's, each once.

use std::collections::HashSet;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::{ContentHash, Download, Downloads, PackedAvatar, Roster};
use bodycast_supervisor::{Actor, Context};
use tokio::sync::watch;

use super::{Link, Problem};
use crate::wire::manifest::{MAX_MANIFEST_BYTES, parts_of};

const RETRY_AFTER: Duration = Duration::from_secs(5);
/// More at once would only delay every first level of detail.
const DOWNLOADS_AT_ONCE: usize = 6;

pub struct Courier {
    link: Arc<Link>,
    own: Option<PackedAvatar>,
    /// Outlives the actor, so after a restart each download goes on from its last whole part.
    downloads: watch::Sender<Downloads>,
    /// Those with a request under way or a retry due.
    busy: HashSet<ContentHash>,
    requests: usize,
}

impl Courier {
    pub fn new(link: Arc<Link>, own: Option<PackedAvatar>, downloads: watch::Sender<Downloads>) -> Self {
        Self { link, own, downloads, busy: HashSet::new(), requests: 0 }
    }

    fn upload(&self, context: &mut Context<'_, Self>) {
        let Some(own) = self.own.clone().filter(|_| self.link.worn.borrow().is_none()) else { return };
        let http = self.link.http.clone();
        let uploading = async move {
            for part in own.parts.iter().chain([&own.manifest]) {
                http.upload(part).await?;
            }
            Ok(own.manifest.hash)
        };
        context.spawn(uploading, |courier, uploaded, _| match uploaded {
            Ok(hash) => courier.link.worn.send_modify(|worn| *worn = Some(hash)),
            Err(problem) => courier.link.fail(problem),
        });
    }

    /// Asks for the next part of whichever avatars have the fewest.
    fn fetch_more(&mut self, context: &mut Context<'_, Self>) {
        let roster: Roster = self.link.roster.borrow().clone();
        self.downloads.send_if_modified(|downloads| {
            let before = downloads.len();
            downloads.retain(|&hash, _| roster.values().any(|member| member.avatar == Some(hash)));
            downloads.len() != before
        });
        let mut wanted: Vec<_> =
            roster.values().filter_map(|member| Some((self.next_of(member.avatar?)?, member))).collect();
        wanted.sort_by_key(|(next, _)| next.number);
        for (next, member) in wanted {
            if self.requests < DOWNLOADS_AT_ONCE && self.busy.insert(next.avatar) {
                self.requests += 1;
                let (http, wearer) = (self.link.http.clone(), member.name.to_string());
                let fetching = async move { http.download(next.hash, next.longest).await };
                context.spawn(fetching, move |courier, part, context| {
                    courier.handle_part(next, wearer, part, context)
                });
            }
        }
    }

    fn next_of(&self, avatar: ContentHash) -> Option<Next> {
        let downloads = self.downloads.borrow();
        let Some(Download { packed, .. }) = downloads.get(&avatar) else {
            return Some(Next { avatar, number: None, hash: avatar, longest: MAX_MANIFEST_BYTES });
        };
        // A manifest that makes no sense is left for the codec to complain of.
        let (hash, longest) = *parts_of(&packed.manifest.bytes).ok()?.get(packed.parts.len())?;
        Some(Next { avatar, number: Some(packed.parts.len()), hash, longest })
    }

    fn handle_part(
        &mut self,
        next: Next,
        wearer: String,
        part: Result<bodycast_model::Part, Problem>,
        context: &mut Context<'_, Self>,
    ) {
        self.requests -= 1;
        let pause = if part.is_ok() { Duration::ZERO } else { RETRY_AFTER };
        match part {
            Ok(part) => self.downloads.send_modify(|downloads| match downloads.get_mut(&next.avatar) {
                Some(download) => download.packed.parts.push(part),
                None if next.number.is_none() => {
                    downloads.insert(
                        next.avatar,
                        Download { wearer, packed: PackedAvatar { manifest: part, parts: Vec::new() } },
                    );
                }
                // Its wearer left meanwhile.
                None => {}
            }),
            Err(problem) => tracing::warn!(
                "cannot fetch the avatar of {wearer:?}: {problem}; trying again in {RETRY_AFTER:?}"
            ),
        }
        context.after(pause, move |courier, context| {
            courier.busy.remove(&next.avatar);
            courier.fetch_more(context);
        });
    }
}

#[derive(Clone, Copy)]
struct Next {
    avatar: ContentHash,
    /// `None` for the manifest.
    number: Option<usize>,
    hash: ContentHash,
    longest: usize,
}

impl Actor for Courier {
    const KIND: &'static str = "courier";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        self.upload(context);
        context.watch(self.link.roster(), |courier, _, context| courier.fetch_more(context));
    }
}
