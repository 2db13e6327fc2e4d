//! The actor that uploads our avatar and downloads everyone else's, each once.

use std::collections::HashSet;
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::{ContentHash, Download, Downloads, PackedAvatar, Roster};
use bodycast_supervisor::{Actor, Context};
use tokio::sync::watch;

use super::{Cache, Link, Problem};
use crate::wire::manifest::{MAX_MANIFEST_BYTES, parts_of};

const RETRY_AFTER: Duration = Duration::from_secs(2);
/// More at once would only delay every first level of detail.
const DOWNLOADS_AT_ONCE: usize = 6;

pub struct Courier {
    link: Arc<Link>,
    own: Option<PackedAvatar>,
    cache: Option<Cache>,
    /// Outlives the actor, so after a restart each download goes on from its last whole part.
    downloads: watch::Sender<Downloads>,
    /// Those with a request under way or a retry due.
    busy: HashSet<ContentHash>,
    requests: usize,
}

impl Courier {
    pub fn new(
        link: Arc<Link>,
        own: Option<PackedAvatar>,
        cache: Option<Cache>,
        downloads: watch::Sender<Downloads>,
    ) -> Self {
        Self { link, own, cache, downloads, busy: HashSet::new(), requests: 0 }
    }

    /// Each session must be told what is worn, though the server seldom needs a part again.
    fn upload(&self, session: u32, context: &mut Context<'_, Self>) {
        let Some(own) = self.own.clone() else { return };
        let link = self.link.clone();
        context.spawn(async move { link.wear(session, &own).await }, move |courier, uploaded, context| {
            match uploaded {
                Ok(()) => {}
                // Someone who has been in the room is not put out because another node is full.
                Err(problem) if problem.is_final() && !courier.link.has_worn() => courier.link.fail(problem),
                Err(problem) => {
                    tracing::warn!("cannot upload the avatar: {problem}; trying again in {RETRY_AFTER:?}");
                    context.after(RETRY_AFTER, move |courier, context| courier.upload(session, context));
                }
            }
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
                let cached = self.cache.as_ref().and_then(|cache| cache.get(next.hash, next.longest));
                let is_new = cached.is_none();
                let fetching = async move {
                    match cached {
                        Some(part) => Ok(part),
                        None => http.download(next.avatar, next.hash, next.longest).await,
                    }
                };
                context.spawn(fetching, move |courier, part, context| {
                    if let (true, Ok(part), Some(cache)) = (is_new, &part, &mut courier.cache) {
                        cache.put(part);
                    }
                    courier.handle_part(next, wearer, part, context);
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
        context.watch(self.link.current.subscribe(), |courier, current, context| {
            courier.upload(current.number, context)
        });
        context.watch(self.link.roster(), |courier, _, context| courier.fetch_more(context));
    }
}
