//! Finds the members of one object by name, in whatever order they came.

use super::Input;
use crate::codec::{Object, Wire};
use crate::tape::{Strictness, kind};
use crate::text::Suggestion;
use crate::{JsonMap, UnrecognizedBranch};

/// The size of the hash table: the bits of a `u64`.
const SLOTS: usize = 64;

/// Larger objects are searched from end to end for each name. That is still linear in the
/// input, as the schema fixes the number of names, and no choice of keys can slow it down.
const MOST_HASHED: usize = 48;

/// An object being decoded. A struct, its union and the branch each take their members from it.
pub struct Members<'a> {
    object: Input<'a>,
    /// Where each member's value lies on the tape, by the hash of its name. Zero is a free slot.
    slots: [u32; SLOTS],
    /// The slots in use, and those of them that were read, one bit each.
    filled: u64,
    taken: u64,
    /// Kept apart, so that the usual object need not set it up or drop it.
    rare: Option<Box<Rare>>,
}

/// What only a huge object, strict decoding or a fault needs.
#[derive(Default)]
struct Rare {
    /// For an object too large to hash: its values that are not read yet. Zero marks a read one.
    unhashed: Vec<u32>,
    /// The names that were looked for in vain. A typo stands for one of them.
    absent: Vec<&'static str>,
    /// The required member whose absence is the decoder's fault.
    missing: Option<&'static str>,
}

/// The same as `==`, without the call to `memcmp` that costs more than comparing a short name.
#[inline(always)]
fn is_same(a: &[u8], b: &[u8]) -> bool {
    #[inline(always)]
    fn same_ends<const N: usize>(a: &[u8], b: &[u8]) -> bool {
        a[..N] == b[..N] && a[a.len() - N..] == b[b.len() - N..]
    }
    match a.len() {
        length if length != b.len() => false,
        4..=8 => same_ends::<4>(a, b),
        9..=16 => same_ends::<8>(a, b),
        17..=32 => same_ends::<16>(a, b),
        _ => a.iter().eq(b),
    }
}

#[inline(always)]
fn home_slot(name: &[u8]) -> usize {
    let [first, .., last] = *name else {
        return name.first().map_or(0, |&only| usize::from(only) % SLOTS);
    };
    (name.len() * 11 + usize::from(first) * 5 + usize::from(last)) % SLOTS
}

impl<'a> Members<'a> {
    /// An empty table. [`Self::index`] fills it, apart from this so that it is never moved.
    #[inline(always)]
    pub(crate) fn new(object: Input<'a>) -> Self {
        Self {
            object,
            slots: [0; SLOTS],
            filled: 0,
            taken: 0,
            rare: None,
        }
    }

    pub(crate) fn index(&mut self) {
        let tape = &self.object.decoder.tape;
        if self.object.decoder.is_strict() {
            self.rare();
        }
        match self.object.token().kind {
            kind::OBJECT => {}
            // Arguments and event data may be left out; anything else absent has failed already.
            kind::NOTHING => return,
            _ => return self.object.mismatch(&"an object"),
        }
        let values = tape.children(self.object.at);
        if values.len() > MOST_HASHED {
            self.rare().unhashed = values.collect();
            return;
        }
        let mut filled = 0_u64;
        for (name, value) in tape.members(self.object.at) {
            let mut slot = home_slot(name);
            if self.slots[slot] != 0 {
                slot = self.next_free_slot(slot, value);
            }
            filled |= 1 << slot;
            self.slots[slot] = value;
        }
        self.filled = filled;
    }

    /// Finds room for `value` past a `slot` that is taken, and notes if its name is there already.
    #[inline(never)]
    fn next_free_slot(&self, mut slot: usize, value: u32) -> usize {
        let tape = &self.object.decoder.tape;
        while self.slots[slot % SLOTS] != 0 {
            if tape.key_bytes(self.slots[slot % SLOTS]) == tape.key_bytes(value) {
                self.object.moved_to(value).repeated();
            }
            slot += 1;
        }
        slot % SLOTS
    }

    #[cold]
    fn rare(&mut self) -> &mut Rare {
        self.rare.get_or_insert_default()
    }

    /// Finds a member that is not read yet, and marks it as read. Once this is inlined, the slot
    /// is a constant, and an absent member usually costs the test of one bit.
    #[inline]
    fn take(&mut self, name: &'static str) -> Option<Input<'a>> {
        let slot = home_slot(name.as_bytes());
        if self.filled & (1 << slot) == 0 && self.rare.is_none() {
            return None;
        }
        self.search(name, slot).map(|at| self.object.moved_to(at))
    }

    /// Tries the name's own slot, which usually has it. A loop here would double the cost of that.
    fn search(&mut self, name: &'static str, slot: usize) -> Option<u32> {
        self.take_from(slot % SLOTS, name)
            .or_else(|| self.search_past(name, slot))
    }

    #[inline(never)]
    fn search_past(&mut self, name: &'static str, mut slot: usize) -> Option<u32> {
        while self.filled & (1 << slot) != 0 {
            slot = (slot + 1) % SLOTS;
            if let Some(value) = self.take_from(slot, name) {
                return Some(value);
            }
        }
        self.rare.is_some().then(|| self.search_unhashed(name))?
    }

    #[inline(always)]
    fn take_from(&mut self, slot: usize, name: &str) -> Option<u32> {
        let value = self.slots[slot];
        let has_name =
            value != 0 && is_same(self.object.decoder.tape.key_bytes(value), name.as_bytes());
        has_name.then(|| {
            self.taken |= 1 << slot;
            value
        })
    }

    /// Goes on with a search that the hash table did not end, and notes a name that is not found.
    #[cold]
    fn search_unhashed(&mut self, name: &'static str) -> Option<u32> {
        let (object, rare, mut found) = (self.object, self.rare(), None);
        for value in &mut rare.unhashed {
            if object.decoder.tape.key(*value) == name {
                let value = std::mem::take(value);
                if found.replace(value).is_some() {
                    object.moved_to(value).repeated();
                }
            }
        }
        if found.is_none() {
            rare.absent.push(name);
        }
        found
    }

    #[inline]
    fn take_required(&mut self, name: &'static str) -> Input<'a> {
        self.take(name).unwrap_or_else(|| self.missing(name))
    }

    #[cold]
    fn missing(&mut self, name: &'static str) -> Input<'a> {
        if !self.object.decoder.has_failed() {
            self.rare().missing = Some(name);
        }
        let reason = format_args!("the member is required but missing");
        self.object.decoder.fail(self.object.at, Some(name), reason);
        self.object.moved_to(Input::ABSENT)
    }

    /// The values that are not read yet, in the order in which they came.
    fn untaken(&self) -> Vec<u32> {
        let untaken = self.filled & !self.taken;
        let slots = (0..SLOTS).filter(|slot| untaken & (1 << slot) != 0);
        let unhashed = self
            .rare
            .iter()
            .flat_map(|rare| &rare.unhashed)
            .copied()
            .filter(|&value| value != 0);
        let mut values: Vec<_> = slots.map(|slot| self.slots[slot]).chain(unhashed).collect();
        values.sort_unstable();
        values
    }

    /// Reads a member that must be there.
    #[inline]
    pub fn required<T: Wire>(&mut self, name: &'static str) -> T {
        T::decode(self.take_required(name))
    }

    /// Reads a member that may be absent.
    #[inline]
    pub fn optional<T: Wire>(&mut self, name: &'static str) -> Option<T> {
        self.take(name).map(T::decode)
    }

    /// Reads the members of a `T` that lie flat in this object.
    #[inline]
    pub fn flat<T: Object>(&mut self) -> T {
        T::read(self)
    }

    /// Reads a union's tag. The result is needed again for [`Self::unknown_branch`].
    #[inline]
    pub fn tag(&mut self, name: &'static str) -> (&'a str, Input<'a>) {
        let input = self.take_required(name);
        (input.string(), input)
    }

    /// Like [`Self::tag`], for a union that some release sends without one.
    pub fn optional_tag(&mut self, name: &'static str) -> Option<(&'a str, Input<'a>)> {
        self.take(name).map(|input| (input.string(), input))
    }

    /// Reads a branch into its variant. Its own frame keeps a large `match` small.
    #[inline]
    pub fn branch<T: Object, E>(&mut self, variant: fn(T) -> E) -> E {
        variant(T::read(self))
    }

    /// Keeps the branch of a `tag` that is none of the union's `known` ones.
    pub fn unknown_branch(&mut self, tag: Input<'_>, known: &[&str]) -> UnrecognizedBranch {
        tag.unknown_value(known.iter().copied());
        UnrecognizedBranch::new(tag.string(), self.rest())
    }

    /// Reads a member that may be absent, and can have only one `value`.
    pub fn constant(&mut self, name: &'static str, value: &str) {
        if let Some(input) = self.take(name).filter(|input| input.string() != value) {
            input.mismatch(&format_args!("\"{value}\""));
        }
    }

    /// Reads all the members that are left into a catch-all. Only `Strict` refuses them.
    pub fn extra(&mut self) -> JsonMap {
        if self.object.decoder.strictness == Strictness::Config {
            self.refuse_rest();
        }
        self.rest()
    }

    /// Reads a whole command or event as its name and payload, given their members' names.
    pub fn envelope(
        &mut self,
        names: &[&'static str],
        payload: &'static str,
    ) -> (&'a str, Input<'a>) {
        let name = names.iter().find_map(|name| self.take(name));
        let name = name.unwrap_or_else(|| self.missing(names.first().unwrap_or(&"")));
        let absent = self.object.moved_to(Input::ABSENT);
        (name.string(), self.take(payload).unwrap_or(absent))
    }

    /// Reads all the members that are left.
    pub(crate) fn rest(&mut self) -> JsonMap {
        self.explain_missing();
        let values = self.untaken();
        self.taken = self.filled;
        if let Some(rare) = &mut self.rare {
            rare.unhashed.clear();
        }
        self.object.map_of(values.into_iter())
    }

    /// Refuses the members that are left, if decoding is strict.
    #[inline]
    pub(crate) fn finish(&self) {
        if self.object.decoder.is_strict() {
            self.refuse_rest();
        }
    }

    fn refuse_rest(&self) {
        self.explain_missing();
        if let Some(&value) = self.untaken().first() {
            self.refuse(value);
        }
    }

    /// If a required member is missing because it is misspelt, blames the misspelling instead.
    /// This waits until all known members are read, so that none of those is taken for one.
    fn explain_missing(&self) {
        let decoder = self.object.decoder;
        let missing = self.rare.as_ref().and_then(|rare| rare.missing);
        let Some(missing) = missing.filter(|_| decoder.is_strict()) else {
            return;
        };
        let is_misspelling = |&value: &u32| self.suggestion(value).0 == Some(missing);
        if let Some(value) = self.untaken().into_iter().find(is_misspelling) {
            decoder.withdraw_fault();
            self.refuse(value);
        }
    }

    fn refuse(&self, value: u32) {
        let (decoder, suggestion) = (self.object.decoder, self.suggestion(value));
        decoder.fail(value, None, format_args!("unknown member{suggestion}"));
    }

    fn suggestion(&self, value: u32) -> Suggestion<'static> {
        let name = self.object.decoder.tape.key(value);
        Suggestion::new(
            name,
            self.rare.iter().flat_map(|rare| &rare.absent).copied(),
        )
    }
}
