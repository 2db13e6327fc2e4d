//! The actor that uploads our avatar and downloads everyone else's, each once.

use std::collections::{HashMap, HashSet};
use std::convert::Infallible;
use std::sync::Arc;
use std::time::Duration;

use bodycast_model::{ContentHash, Download, Downloads, MemberId, PackedAvatar, Part, Roster};
use bodycast_schemas::constants::session::WORN_AVATAR_CHECK;
use bodycast_supervisor::{Actor, Context};
use tokio::sync::watch;

use super::{Cache, Link, Problem};
use bodycast_protocol::manifest::{MAX_MANIFEST_BYTES, parts_of};

const RETRY_AFTER: Duration = Duration::from_secs(2);
/// More at once would only delay every first level of detail.
const DOWNLOADS_AT_ONCE: usize = 6;

pub struct AvatarTransfer {
    link: Arc<Link>,
    own: Option<watch::Receiver<PackedAvatar>>,
    cache: Option<Cache>,
    /// Outlives the actor, so after a restart each download goes on from its last whole part.
    downloads: watch::Sender<Downloads>,
    is_downloading: bool,
    /// Those with a request under way or a retry due.
    busy: HashSet<ContentHash>,
    requests: usize,
    /// Each member's last whole avatar. It is kept until their next is whole, which may share its parts.
    last_whole: HashMap<MemberId, ContentHash>,
}

impl AvatarTransfer {
    pub fn new(
        link: Arc<Link>,
        own: Option<watch::Receiver<PackedAvatar>>,
        cache: Option<Cache>,
        downloads: watch::Sender<Downloads>,
    ) -> Self {
        Self {
            link,
            own,
            cache,
            downloads,
            is_downloading: true,
            busy: HashSet::new(),
            requests: 0,
            last_whole: HashMap::new(),
        }
    }

    /// For a participant who shows nobody.
    pub fn upload_only(link: Arc<Link>, own: watch::Receiver<PackedAvatar>) -> Self {
        Self { is_downloading: false, ..Self::new(link, Some(own), None, watch::Sender::default()) }
    }

    /// Asks for the next part of whichever avatars have the fewest.
    fn fetch_more(&mut self, context: &mut Context<'_, Self>) {
        let roster = self.link.roster().load();
        self.tidy(&roster);
        let mut wanted: Vec<_> =
            roster.values().filter_map(|member| Some((self.next_of(member.avatar?)?, member))).collect();
        wanted.sort_by_key(|(next, _)| next.number);
        for (next, member) in wanted {
            if self.requests < DOWNLOADS_AT_ONCE && self.busy.insert(next.avatar) {
                self.requests += 1;
                let api = self.link.api.clone();
                let wearer = member.name.to_string();
                let cached = self.part_at_hand(next);
                let is_new = cached.is_none();
                let fetching = async move {
                    match cached {
                        Some(part) => Ok(part),
                        None => api.download(next.avatar, next.hash, next.longest).await,
                    }
                };
                context.spawn(fetching, move |transfer, part, context| {
                    if let (true, Ok(part), Some(cache)) = (is_new, &part, &mut transfer.cache) {
                        cache.put(part);
                    }
                    transfer.handle_part(next, wearer, part, context);
                });
            }
        }
    }

    /// Forgets what nobody needs, and releases what has become whole.
    fn tidy(&mut self, roster: &Roster) {
        self.last_whole.retain(|id, _| roster.contains_key(id));
        let worn = || roster.iter().filter_map(|(&id, member)| Some((id, member.avatar?)));
        let whole: Vec<_> = worn().filter(|&(_, avatar)| self.next_of(avatar).is_none()).collect();
        self.last_whole.extend(whole);
        let kept: HashSet<_> =
            worn().map(|(_, avatar)| avatar).chain(self.last_whole.values().copied()).collect();
        self.downloads.send_if_modified(|downloads| {
            let mut is_changed = downloads.extract_if(|hash, _| !kept.contains(hash)).count() > 0;
            for avatar in self.last_whole.values() {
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
            .roster()
            .load()
            .iter()
            .any(|(id, member)| member.avatar == Some(next.avatar) && self.last_whole.contains_key(id));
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
        context.after(pause, move |transfer, context| {
            transfer.busy.remove(&next.avatar);
            transfer.fetch_more(context);
        });
    }
}

/// Never returns. The server must be told what is worn after each welcome, though it seldom needs a part again.
pub async fn keep_wearing(link: Arc<Link>, mut own: watch::Receiver<PackedAvatar>) {
    let mut welcomes = link.published.current.changes();
    loop {
        welcomes.mark_unchanged();
        let generation = link.generation();
        let avatar = own.borrow_and_update().clone();
        let wearing = async {
            loop {
                put_on(&link, generation, &avatar).await;
                until_lost(&link, avatar.manifest.hash).await;
                tracing::warn!("the server has lost part of the avatar; uploading it again");
            }
        };
        tokio::select! {
            () = wearing => {}
            Ok(()) = welcomes.changed() => {}
            Ok(()) = own.changed() => {}
        }
    }
}

async fn put_on(link: &Link, generation: u32, avatar: &PackedAvatar) {
    while let Err(problem) = link.wear(generation, avatar).await {
        // Someone who has been in the room is not put out because another node is full.
        if problem.is_final() && !link.has_worn() {
            link.finish(Err(problem));
            return std::future::pending().await;
        }
        tracing::warn!("cannot upload the avatar: {problem}; trying again in {RETRY_AFTER:?}");
        tokio::time::sleep(RETRY_AFTER).await;
    }
}

async fn until_lost(link: &Link, worn: ContentHash) {
    loop {
        tokio::time::sleep(Duration::from_secs_f64(WORN_AVATAR_CHECK)).await;
        if link.api.has_lost(worn).await {
            return;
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

impl Actor for AvatarTransfer {
    const KIND: &'static str = "courier";
    type Command = Infallible;
    type Sample = Infallible;

    fn started(&mut self, context: &mut Context<'_, Self>) {
        if let Some(own) = self.own.clone() {
            context.spawn(keep_wearing(self.link.clone(), own), |_, (), _| {});
        }
        if self.is_downloading {
            context.follow(self.link.roster(), |transfer, _, context| transfer.fetch_more(context));
        }
    }
}
