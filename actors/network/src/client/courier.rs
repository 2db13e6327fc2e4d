//! The actor that uploads our avatar and downloads everyone else's, each once.

use std::collections::{HashMap, HashSet};
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::{ContentHash, Download, Downloads, MemberId, PackedAvatar, Part, Roster};
use bodycast_supervisor::{Actor, Context};
use tokio::sync::watch;

use super::{Cache, Link, Problem};
use crate::wire::manifest::{MAX_MANIFEST_BYTES, parts_of};

const RETRY_AFTER: Duration = Duration::from_secs(2);
/// More at once would only delay every first level of detail.
const DOWNLOADS_AT_ONCE: usize = 6;

pub struct Courier {
    link: Arc<Link>,
    own: Option<watch::Receiver<PackedAvatar>>,
    cache: Option<Cache>,
    /// Outlives the actor, so after a restart each download goes on from its last whole part.
    downloads: watch::Sender<Downloads>,
    /// Those with a request under way or a retry due.
    busy: HashSet<ContentHash>,
    requests: usize,
    /// Each member's last whole avatar. It is kept until their next is whole, which may share its parts.
    outfits: HashMap<MemberId, ContentHash>,
}

impl Courier {
    pub fn new(
        link: Arc<Link>,
        own: Option<watch::Receiver<PackedAvatar>>,
        cache: Option<Cache>,
        downloads: watch::Sender<Downloads>,
    ) -> Self {
        Self { link, own, cache, downloads, busy: HashSet::new(), requests: 0, outfits: HashMap::new() }
    }

    /// Asks for the next part of whichever avatars have the fewest.
    fn fetch_more(&mut self, context: &mut Context<'_, Self>) {
        let roster: Roster = self.link.roster.borrow().clone();
        self.tidy(&roster);
        let mut wanted: Vec<_> =
            roster.values().filter_map(|member| Some((self.next_of(member.avatar?)?, member))).collect();
        wanted.sort_by_key(|(next, _)| next.number);
        for (next, member) in wanted {
            if self.requests < DOWNLOADS_AT_ONCE && self.busy.insert(next.avatar) {
                self.requests += 1;
                let (http, wearer) = (self.link.http.clone(), member.name.to_string());
                let cached = self.part_at_hand(next);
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

    /// Forgets what nobody needs, and releases what has become whole.
    fn tidy(&mut self, roster: &Roster) {
        self.outfits.retain(|id, _| roster.contains_key(id));
        let worn = || roster.iter().filter_map(|(&id, member)| Some((id, member.avatar?)));
        let whole: Vec<_> = worn().filter(|&(_, avatar)| self.next_of(avatar).is_none()).collect();
        self.outfits.extend(whole);
        let kept: HashSet<_> =
            worn().map(|(_, avatar)| avatar).chain(self.outfits.values().copied()).collect();
        self.downloads.send_if_modified(|downloads| {
            let mut is_changed = downloads.extract_if(|hash, _| !kept.contains(hash)).count() > 0;
            for avatar in self.outfits.values() {
                is_changed |=
                    downloads.get_mut(avatar).is_some_and(|whole| std::mem::take(&mut whole.is_held_back));
            }
            is_changed
        });
    }

    fn part_at_hand(&self, next: Next) -> Option<Part> {
        let shared = self
            .downloads
            .borrow()
            .values()
            .flat_map(|download| &download.packed.parts)
            .find(|part| part.hash == next.hash)
            .cloned();
        shared.or_else(|| self.cache.as_ref()?.get(next.hash, next.longest))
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
        part: Result<Part, Problem>,
        context: &mut Context<'_, Self>,
    ) {
        self.requests -= 1;
        let pause = if part.is_ok() { Duration::ZERO } else { RETRY_AFTER };
        let is_held_back = self
            .link
            .roster
            .borrow()
            .iter()
            .any(|(id, member)| member.avatar == Some(next.avatar) && self.outfits.contains_key(id));
        match part {
            Ok(part) => self.downloads.send_modify(|downloads| match downloads.get_mut(&next.avatar) {
                Some(download) => download.packed.parts.push(part),
                None if next.number.is_none() => {
                    downloads.insert(
                        next.avatar,
                        Download {
                            wearer,
                            packed: PackedAvatar { manifest: part, parts: Vec::new() },
                            is_held_back,
                        },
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

/// Each session must be told what is worn, though the server seldom needs a part again.
async fn keep_wearing(link: Arc<Link>, mut own: watch::Receiver<PackedAvatar>) {
    let mut sessions = link.current.subscribe();
    loop {
        let (session, avatar) = (sessions.borrow_and_update().number, own.borrow_and_update().clone());
        let wearing = async {
            while let Err(problem) = link.wear(session, &avatar).await {
                // Someone who has been in the room is not put out because another node is full.
                if problem.is_final() && !link.has_worn() {
                    link.fail(problem);
                    break;
                }
                tracing::warn!("cannot upload the avatar: {problem}; trying again in {RETRY_AFTER:?}");
                tokio::time::sleep(RETRY_AFTER).await;
            }
            std::future::pending().await
        };
        tokio::select! {
            () = wearing => {}
            Ok(()) = sessions.changed() => {}
            Ok(()) = own.changed() => {}
        }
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
        if let Some(own) = self.own.clone() {
            context.spawn(keep_wearing(self.link.clone(), own), |_, (), _| {});
        }
        context.watch(self.link.roster(), |courier, _, context| courier.fetch_more(context));
    }
}
