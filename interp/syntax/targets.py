"""What may stand to the left of an assignment arrow."""

from interp.errors import EliError, Span
from interp.primitives.table import SELECTIVES
from interp.syntax import tree


def assignment(target: tree.Node | None, arrow: Span, value: tree.Node) -> tree.Node:
    match target, value:
        case (
            tree.Variable(name=name),
            tree.Apply(
                verb=tree.PrimitiveVerb() as verb,
                left=tree.Variable() as left,
                right=tree.Node() as extra,
            ),
        ) if left.name == name and verb.primitive.spelling in (",", ",."):
            return tree.Append(value.span, left, verb.primitive, extra)
    if isinstance(target, tree.Variable | tree.Setting | tree.Quad):
        return tree.Assign(arrow, target, value)
    if isinstance(target, tree.ListOf):
        names = [item for item in target.items if isinstance(item, tree.Variable)]
        if len(names) == len(target.items):
            return tree.Assign(arrow, names[0] if len(names) == 1 else names, value)
    if isinstance(target, tree.Apply) and (selective := _selective(target, value)):
        return selective
    path: list[tree.Selector] = []
    while isinstance(target, tree.Selector):
        path.append(target)
        target = target.array if isinstance(target, tree.Index) else target.owner
    if isinstance(target, tree.Variable):
        return tree.Amend(path[0].span, target, path[::-1], value)
    raise EliError("syntax error", "only a variable, or a part of one, can be assigned", arrow)


def _selective(target: tree.Apply, value: tree.Node) -> tree.Select | None:
    verb, axis = target.verb, None
    if isinstance(verb, tree.AxisVerb):
        axis, verb = verb.axis, verb.verb
    if not isinstance(verb, tree.PrimitiveVerb) or verb.primitive.spelling not in SELECTIVES:
        return None
    variable, other = target.right, target.left
    if SELECTIVES[verb.primitive.spelling].variable_on_left:
        variable, other = other, variable
    if not isinstance(variable, tree.Variable) or other is None:
        return None
    return tree.Select(target.span, variable, verb.primitive, axis, other, value)
