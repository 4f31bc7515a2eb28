//! Lists, dicts and agents: making them, and changing them in place.

use std::rc::Rc;

use ruff_text_size::TextRange;

use crate::script::Follower;
use crate::value::{Kind, Object, Value};

impl Follower<'_> {
    pub(crate) fn allocate(&mut self, object: Object) -> Kind {
        self.script.heap.push(Rc::new(object));
        self.origins.push(self.block);
        Kind::Object(self.script.heap.len() - 1)
    }

    /// Some part of one of the values.
    pub(crate) fn part_of_any(&mut self, values: &[Value], range: TextRange) -> Kind {
        Value::new(self.allocate(Object::List(values.to_vec())), range).part()
    }

    /// Spoils all objects within one, since any of them may have changed.
    fn spoil_within(&mut self, root: usize, range: TextRange) {
        let inner =
            |object: &Object| Vec::from_iter(object.contents().into_iter().filter_map(Value::root));
        let mut pending = inner(&self.script.heap[root]);
        while let Some(index) = pending.pop() {
            let old =
                std::mem::replace(&mut self.script.heap[index], Rc::new(Object::Spoilt(range)));
            pending.extend(inner(&old));
        }
    }

    pub(crate) fn object(&self, value: &Value) -> Option<Rc<Object>> {
        match value.kind {
            Kind::Object(index) => Some(self.script.heap[index].clone()),
            _ => None,
        }
    }

    /// Applies a method that changes an object in place. Passing over one would give a wrong
    /// model, so any that cannot be followed spoils the object.
    pub(crate) fn change(
        &mut self,
        target: &Value,
        method: &str,
        arguments: &[Value],
        range: TextRange,
    ) {
        let index = match target.kind {
            Kind::Object(index) => index,
            Kind::Within(root) | Kind::Parameter(_, Some(root)) => {
                return self.spoil_within(root, range);
            }
            _ => return,
        };
        let is_sure = self.origins[index] == self.block
            && !self.calls.may_have_returned_since(index)
            && arguments.iter().all(|argument| argument.doubt.is_none());
        let other = arguments.first().and_then(|argument| self.object(argument));
        let size = |object: &Object| match object {
            Object::List(entries) => entries.len(),
            Object::Dict(entries) => entries.len(),
            _ => 0,
        };
        let shared = Rc::strong_count(&self.script.heap[index]) > 1;
        let copied = other.as_deref().map_or(0, size)
            + if shared { size(&self.script.heap[index]) } else { 0 };
        if !is_sure || !self.spend(copied) {
            return self.script.heap[index] = Rc::new(Object::Spoilt(range));
        }
        match (Rc::make_mut(&mut self.script.heap[index]), method, arguments, other.as_deref()) {
            (Object::List(entries), "append", [entry], _) => entries.push(entry.clone()),
            (Object::List(entries), "extend", [_], Some(Object::List(more))) => {
                entries.extend_from_slice(more)
            }
            (Object::Dict(entries), "__setitem__", [key, value], _) => {
                entries.push((key.clone(), value.clone()))
            }
            (Object::Dict(entries), "update", [_], Some(Object::Dict(more))) => {
                entries.extend_from_slice(more)
            }
            (Object::Spoilt(_), ..) => {}
            (object, ..) => *object = Object::Spoilt(range),
        }
    }

    pub(crate) fn spend(&mut self, amount: usize) -> bool {
        let enough = amount < self.allowance;
        self.allowance -= if enough { amount } else { 0 };
        enough
    }
}
