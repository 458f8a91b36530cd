//! Gives a QEMU's description of itself what it leaves out: the names of types and of the branches
//! of alternates, the widths of integers, and most flags of commands.
//!
//! They are taken from what a bundled release has at the same position on the wire. A type at a
//! position that the release lacks is named after the first place that uses it.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::rc::Rc;

use qapi_compiler::model::{
    Builtin, Command, Event, Flags, JsonKind, Member, Model, Object, Payload, Shape, TypeDef,
    TypeRef, Variants,
};
use qapi_compiler::pairing::{self, Side};
use qapi_compiler::title_case;

/// `described` with what `reference` knows of it, and without the types that nothing uses.
pub(super) fn restore(described: &Model, reference: &Model) -> Model {
    let mut restorer = Restorer::new(described, reference);
    let mut model = Model::default();
    for (name, command) in &described.commands {
        let command = Rc::new(restorer.command(command));
        model.commands.insert(name.clone(), command);
    }
    for (name, event) in &described.events {
        let known = reference.events.get(name).map(|known| &known.data);
        let event = Event {
            data: restorer.payload(&event.data, known, name, "Data"),
            ..Event::clone(event)
        };
        model.events.insert(name.clone(), Rc::new(event));
    }
    while let Some(number) = restorer.pending.pop_front() {
        let def = restorer.definition(number);
        model.types.insert(def.name.clone(), Rc::new(def));
    }
    model
}

/// A described type goes by its *number*, which is all the name that QEMU gives it.
struct Restorer<'a> {
    described: &'a Model,
    reference: &'a Model,
    /// By number, the type that the reference has at one of the same positions.
    counterparts: BTreeMap<&'a str, Side<'a>>,
    names: BTreeMap<&'a str, String>,
    /// The names that a new type cannot have, in lower case.
    taken: BTreeSet<String>,
    used: BTreeSet<&'a str>,
    /// Those of the used types that are still to be restored.
    pending: VecDeque<&'a str>,
}

impl<'a> Restorer<'a> {
    fn new(described: &'a Model, reference: &'a Model) -> Self {
        // Where a build has split or joined types, the pair that is most alike gets the name.
        let pairs = pairing::walk(described, reference).into_iter();
        let mut pairs =
            Vec::from_iter(pairs.filter_map(|(side, known)| Some((side.def()?, side, known))));
        pairs.sort_by_cached_key(|(_, side, known)| {
            part_names(side)
                .symmetric_difference(&part_names(known))
                .count()
        });
        let (mut counterparts, mut names) = (BTreeMap::new(), BTreeMap::new());
        let mut given = BTreeSet::new();
        for (def, _, known) in pairs {
            counterparts.entry(&*def.name).or_insert(known);
            let name = known.def().map(|known| &known.name);
            if let Some(name) =
                name.filter(|&name| !names.contains_key(&*def.name) && given.insert(name))
            {
                names.insert(&*def.name, name.clone());
            }
        }
        Self {
            described,
            reference,
            counterparts,
            names,
            taken: reference.types.keys().flat_map(|it| claims(it)).collect(),
            used: BTreeSet::new(),
            pending: VecDeque::new(),
        }
    }

    fn command(&mut self, command: &'a Command) -> Command {
        let name = &command.name;
        let known = self.reference.commands.get(name);
        let arguments = known.map(|known| &known.arguments);
        let returns = known.and_then(|known| known.returns.as_ref());
        let place = format!("{}Return", title_case(name));
        Command {
            arguments: self.payload(&command.arguments, arguments, name, "Arguments"),
            returns: (command.returns.as_ref()).map(|ty| self.ty(ty, returns, &place)),
            flags: Flags {
                allow_oob: command.flags.allow_oob,
                ..known.map(|known| known.flags).unwrap_or_default()
            },
            ..command.clone()
        }
    }

    /// A struct without a known name lies in its command or event, as most do in QEMU's source.
    fn payload(
        &mut self,
        payload: &'a Payload,
        known: Option<&'a Payload>,
        message: &str,
        suffix: &str,
    ) -> Payload {
        let (object, owner) = (self.described.payload(payload), title_case(message));
        match payload {
            Payload::Named(number)
                if self.names.contains_key(&**number) || object.variants.is_some() =>
            {
                Payload::Named(self.name(number, &format!("{owner}{suffix}")))
            }
            _ => {
                let known = known.map(|known| self.reference.payload(known));
                Payload::Inline(self.object(object, known, &owner))
            }
        }
    }

    /// The name of a type that is used at `place`.
    fn name(&mut self, number: &'a str, place: &str) -> String {
        if self.used.insert(number) {
            self.pending.push_back(number);
        }
        let name = self.names.entry(number).or_insert_with(|| {
            let mut name = place.to_owned();
            for count in 2.. {
                if claims(&name).iter().all(|it| !self.taken.contains(it)) {
                    break;
                }
                name = format!("{place}{count}");
            }
            self.taken.extend(claims(&name));
            name
        });
        name.clone()
    }

    fn ty(&mut self, ty: &'a TypeRef, known: Option<&TypeRef>, place: &str) -> TypeRef {
        match (ty, known) {
            (TypeRef::Builtin(Builtin::Int), Some(&TypeRef::Builtin(integer)))
                if integer.range().is_some() =>
            {
                TypeRef::Builtin(integer)
            }
            (TypeRef::Builtin(_), _) => ty.clone(),
            (TypeRef::Named(number), _) => TypeRef::Named(self.name(number, place)),
            (TypeRef::List(element), Some(TypeRef::List(known))) => {
                TypeRef::List(Box::new(self.ty(element, Some(known), place)))
            }
            (TypeRef::List(element), _) => TypeRef::List(Box::new(self.ty(element, None, place))),
        }
    }

    fn definition(&mut self, number: &'a str) -> TypeDef {
        let (def, name) = (&self.described.types[number], self.names[number].clone());
        let known = self.counterparts.get(number).copied();
        let shape = match (
            &def.shape,
            known.and_then(|it| it.def()).map(|it| &it.shape),
        ) {
            (Shape::Enum(_), _) => def.shape.clone(),
            (Shape::Object(object), _) => {
                Shape::Object(self.object(object, known.and_then(|it| it.object()), &name))
            }
            (Shape::Alternate(branches), Some(Shape::Alternate(known))) => {
                self.alternate(branches, known, &name)
            }
            (Shape::Alternate(branches), _) => self.alternate(branches, &[], &name),
        };
        let meta = def.meta.clone();
        TypeDef { name, meta, shape }
    }

    fn object(&mut self, object: &'a Object, known: Option<&Object>, owner: &str) -> Object {
        let known_members = known.map_or(&[][..], |known| &known.members);
        let members = self.members(&object.members, known_members, owner);
        // A build can leave out every case of a union.
        let has_cases = !self.described.cases(object).is_empty();
        let variants = object.variants.as_ref().filter(|_| has_cases);
        let variants = variants.map(|variants| Variants {
            branches: self.members(&variants.branches, &[], owner),
            ..variants.clone()
        });
        Object { members, variants }
    }

    fn members(&mut self, members: &'a [Member], known: &[Member], owner: &str) -> Vec<Member> {
        let restore = |member: &'a Member| {
            let known = known.iter().find(|known| known.name == member.name);
            self.member(member, &member.name, known, owner)
        };
        members.iter().map(restore).collect()
    }

    fn alternate(&mut self, branches: &'a [Member], known: &[Member], owner: &str) -> Shape {
        let restore = |branch: &'a Member| {
            let kind = self.described.json_kind(&branch.ty);
            let known = (known.iter()).find(|known| self.reference.json_kind(&known.ty) == kind);
            let name = known.map_or(branch_name(kind), |known| &known.name);
            self.member(branch, name, known, owner)
        };
        Shape::Alternate(branches.iter().map(restore).collect())
    }

    fn member(
        &mut self,
        member: &'a Member,
        name: &str,
        known: Option<&Member>,
        owner: &str,
    ) -> Member {
        let place = format!("{owner}{}", title_case(name));
        Member {
            name: name.to_owned(),
            ty: self.ty(&member.ty, known.map(|known| &known.ty), &place),
            ..member.clone()
        }
    }
}

/// The Rust names that a type may need: its own, and as a union that of the enum of its branches.
fn claims(name: &str) -> [String; 2] {
    let name = name.to_ascii_lowercase();
    [format!("{name}branch"), name]
}

fn part_names<'a>(side: &Side<'a>) -> BTreeSet<&'a str> {
    let values = side
        .values()
        .into_iter()
        .flatten()
        .map(|value| &*value.name);
    let members = side.object().into_iter().flat_map(|object| &object.members);
    values.chain(members.map(|member| &*member.name)).collect()
}

fn branch_name(kind: Option<JsonKind>) -> &'static str {
    match kind {
        Some(JsonKind::Null) => "null",
        Some(JsonKind::Bool) => "boolean",
        Some(JsonKind::Number) => "number",
        Some(JsonKind::String) => "string",
        Some(JsonKind::Array) => "list",
        Some(JsonKind::Object) | None => "object",
    }
}
