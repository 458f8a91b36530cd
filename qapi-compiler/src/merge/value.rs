//! Finds the one type that holds what every version has at a position.

use super::graph::{MergedMember, MergedType, Need, NodeShape};
use super::merger::Merger;
use super::position::Position;
use crate::error::Fault;
use crate::model::{Builtin, EnumValue};
use crate::pairing::{self, Likeness, Part};

impl<'a> Merger<'a> {
    pub(super) fn merged_type(&mut self, mut position: Position<'a>) -> Result<MergedType, Fault> {
        let sides = &position.sides;
        Ok(match Likeness::of(sides) {
            Likeness::Same(builtin) => MergedType::Builtin(builtin),
            Likeness::Any => MergedType::Builtin(Builtin::Any),
            Likeness::Integers => MergedType::Builtin(pairing::widest_integer(sides)),
            // Either will do, since a generated enum holds any string. The newest decides.
            Likeness::Strings if sides[0].values().is_none() => MergedType::Builtin(Builtin::Str),
            Likeness::Strings => {
                position.sides.retain(|side| side.values().is_some());
                MergedType::Node(self.node(position))
            }
            Likeness::Lists => {
                let elements = position.child("[]", position.meta, pairing::elements(sides));
                MergedType::List(Box::new(self.merged_type(elements)?))
            }
            Likeness::Enums | Likeness::Objects | Likeness::Alternates => {
                MergedType::Node(self.node(position))
            }
            Likeness::Unrelated => return Err(position.conflict(self.versions)),
        })
    }

    pub(super) fn shape(&mut self, need: &Need<'a>) -> Result<NodeShape<'a>, Fault> {
        let position = &need.position;
        Ok(match Likeness::of(&position.sides) {
            Likeness::Enums => NodeShape::Enum(self.enumeration(position)),
            Likeness::Objects => NodeShape::Object(self.object(position, &need.omitted)?),
            _ => NodeShape::Alternate(self.alternate(position)?),
        })
    }

    /// Every value of any version.
    fn enumeration(&self, position: &Position<'a>) -> Vec<EnumValue> {
        let merge = |row: &Vec<Part<'a, EnumValue>>| EnumValue {
            name: row[0].item.name.clone(),
            meta: self.notes.of_row(row, &row[0].item.meta),
        };
        pairing::values(&position.sides).iter().map(merge).collect()
    }

    /// A branch for each kind of JSON value. A kind that no alternate has would have no name.
    fn alternate(&mut self, position: &Position<'a>) -> Result<Vec<MergedMember<'a>>, Fault> {
        let mut branches = Vec::new();
        for row in pairing::alternatives(&position.sides) {
            let newest = row.iter().find_map(|alternative| alternative.branch);
            let newest = newest.ok_or_else(|| position.conflict(self.versions))?;
            let sides: Vec<_> = row.iter().map(|alternative| alternative.side).collect();
            let having = self.notes.set(&sides, |side| side.version);
            branches.push(MergedMember {
                name: &newest.name,
                ty: self.merged_type(position.child("", &newest.meta, sides))?,
                optional: false,
                meta: self.notes.meta(&newest.meta, &having),
            });
        }
        Ok(branches)
    }
}
