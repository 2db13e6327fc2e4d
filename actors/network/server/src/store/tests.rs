use std::sync::LazyLock;

use bodycast_protocol::PersonId;

use super::*;

/// The default store holds 34 of these, an address 17 and a person 3.
static BIG: LazyLock<Bytes> = LazyLock::new(|| vec![0; 30 << 20].into());

fn key(number: u8) -> ContentHash {
    ContentHash([number; 32])
}

/// Each upload comes under a key of its own.
fn put(store: &Store, now: Seconds, number: u8, sub: u8, host: u8, worn: &[u8]) -> Result<(), StoreError> {
    let person = Some(PersonId([number; 16]));
    let payer = Payer::new("hall", Some(&sub.to_string()), person, [192, 0, 2, host].into());
    store.put(now, key(number), BIG.clone(), payer, || worn.iter().copied().map(key).collect())
}

fn in_memory() -> Store {
    Store::open(0.0, None, Limits::DEFAULT).unwrap()
}

#[test]
fn a_token_has_one_share_however_many_keys_it_uses_until_its_uploads_expire() {
    let store = in_memory();
    assert!((0..3).all(|number| put(&store, 0.0, number, 0, number, &[]).is_ok()));
    assert_eq!(put(&store, 0.0, 3, 0, 3, &[]), Err(StoreError::Quota));
    store.sweep(599.0, [key(0)]);
    store.sweep(601.0, []);
    assert!(store.get(key(0)).is_some() && store.get(key(1)).is_none());
    assert_eq!(put(&store, 601.0, 3, 0, 3, &[]), Ok(()));
}

#[test]
fn an_address_has_half_the_store_however_many_tokens_it_makes() {
    let store = in_memory();
    assert!((0..17).all(|number| put(&store, 0.0, number, number, 0, &[]).is_ok()));
    assert_eq!(put(&store, 0.0, 17, 17, 0, &[]), Err(StoreError::AddressQuota(512 << 20)));
    assert_eq!(put(&store, 0.0, 17, 17, 1, &[]), Ok(()));
}

#[test]
fn in_a_full_store_the_unworn_uploads_of_whoever_has_most_give_way() {
    let store = in_memory();
    let host_of = |number: u8| if number < 10 { 0 } else { number };
    assert!((0..34).all(|number| put(&store, 0.0, number, number, host_of(number), &[]).is_ok()));
    let worn: Vec<u8> = (0..9).collect();
    assert_eq!(put(&store, 1.0, 50, 50, 50, &worn), Ok(()));
    assert!((0..34).all(|number| store.has(key(number)) == (number != 9)));

    // The rest have no more than a newcomer, and may still be uploading.
    assert_eq!(put(&store, 1.0, 51, 51, 51, &worn), Err(StoreError::Full));
    assert_eq!(put(&store, 200.0, 51, 51, 51, &worn), Ok(()));
    assert!(worn.iter().all(|&number| store.has(key(number))));
}

#[test]
fn while_the_folder_cannot_be_written_a_few_avatars_wait_in_memory() {
    let data = tempfile::tempdir().unwrap();
    let folder = data.path().join("avatars");
    let store = Store::open(0.0, Some(folder.clone()), Limits::DEFAULT).unwrap();
    std::fs::remove_dir(&folder).and_then(|()| std::fs::write(&folder, "in the way")).unwrap();
    let outcomes = [0, 1, 2].map(|number| put(&store, 0.0, number, number, number, &[]));
    assert_eq!(outcomes, [Ok(()), Ok(()), Err(StoreError::Disk)]);
    store.sweep(1.0, []);
    assert!(store.has(key(0)) && store.problem().is_some());

    std::fs::remove_file(&folder).unwrap();
    store.sweep(2.0, []);
    assert_eq!((store.problem(), folder.read_dir().unwrap().count()), (None, 2));
    assert_eq!(store.index.lock().bytes_in_memory(), 0);
    assert!(store.get(key(1)).as_ref() == Some(&*BIG));
}
