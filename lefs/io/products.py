"""The products of a file's orders, which is what learning by pieces goes by."""

import re
from collections.abc import Collection
from dataclasses import replace

import numpy as np

from lefs import headings
from lefs.io.cells.values import as_first_spelt, spelling
from lefs.io.found import Reading
from lefs.io.notes import (
    Message,
    Note,
    Question,
    ReadError,
    Switch,
    column_switch,
    decided,
    guessed,
    listed,
    names_switch,
    warning,
)
from lefs.io.tables.unused import put_to_use
from lefs.learning import Pieces
from lefs.model import Instance
from lefs.model.laws.families import family_of
from lefs.model.laws.position_laws import PositionLaw

_SAYS_BEFORE = re.compile(r"(?i)before|previous")


def names_products(heading: str) -> bool:
    """Whether this heads products, as "Item no." and "Style" do."""
    return headings.only(heading, "product style", "identifier filler")


def _product_columns(found: Reading, known: Collection[str]) -> list[str]:
    """Return the columns that could name the products, the likeliest first."""
    filled = {name: cells for name, cells in found.texts.items() if all(cells)}
    matches = {
        name: sum(spelling(cell) in known for cell in cells) for name, cells in filled.items()
    }
    likely = [name for name in filled if matches[name] or names_products(name)]
    return sorted(likely, key=lambda name: -matches[name])


def by_product(found: Reading, known: Collection[str] = ()) -> Reading:
    """Group the orders by product, unless they have groups. `known` holds a log's spellings."""
    shop, columns = found.shop, _product_columns(found, known)
    if shop.quantities is None:
        advice = Message("Name them with ", column_switch("quantity"))
        why = [note for note in found.notes if isinstance(note, Note) and note.about == "quantity"]
        raise ReadError("learning by pieces needs quantities. ", why[0] if why else advice)
    is_known = not known or any(spelling(group) in known for group in shop.group_labels)
    if shop.groups is not None and (is_known or not columns):
        within = f"Pieces are counted within each {found.roles.get('group', 'group')}"
        if columns and not known:  # a family may hold several products
            finer = f", though {columns[0]} may be finer; ", column_switch("group", columns[0])
            return found.noting(guessed(within, *finer, " counts by that."))
        return found
    if not columns or shop.setups is not None:
        if shop.groups is not None:
            raise ReadError(
                f"the changeovers go by {found.roles.get('group', 'group')}, but the log goes by "
                f"{columns[0]}. A shop has one kind of group: give the changeovers by that too"
            )
        alone = "each order counts as a product of its own, so none learns from another; "
        if known and is_known:
            return found  # the orders are named as the log's products are
        return found.noting(warning(alone, column_switch("group"), " names the products."))
    grouped = shop.replace(learning=None, groups=as_first_spelt(found.texts[columns[0]]))
    roles, notes = found.roles | {"group": columns[0]}, put_to_use(columns[0], found.notes)
    found = replace(found, shop=grouped, roles=roles, notes=notes)
    read = f"The products are under {columns[0]}; "
    return found.noting(decided(read, column_switch("group"), " changes it."))


def with_pieces(found: Reading, law: Pieces) -> Instance:
    """Return the shop under the law. A column with the role `made` gives the counts that it has."""
    shop = found.shop.with_learning(law)
    if found.made is None:
        return shop
    assert isinstance(shop.law, Pieces)
    made = np.array(np.broadcast_to(shop.law.made, shop.times.shape))
    for number, group in enumerate(shop.group_labels):
        jobs = shop.rules.group == number
        counts = np.unique(found.made[jobs & ~np.isnan(found.made)])
        if len(counts) > 1:
            given = listed([f"{count:.12g}" for count in counts])
            raise ReadError(
                f"{found.roles['made']} gives {group} several counts of pieces: {given}"
            )
        if len(counts):
            made[jobs] = counts[0]
    return shop.with_learning(Pieces(shop.law.index, shop.law.steady, made))


def notes_on_law(found: Reading, *, has_log: bool) -> list[Note]:
    """Say where a file holds more than its law can use."""
    shop, notes = found.shop, []
    example = Switch("law", "pieces:rate=80%,steady=1000")
    if found.made is not None and not (isinstance(shop.law, Pieces) or has_log):
        name = found.roles["made"]
        could_be_done = shop.quantities is not None and not (found.made > shop.quantities).any()
        if could_be_done and np.nansum(found.made) and not _SAYS_BEFORE.search(name):
            answers = {
                "Pieces of the order that are done": [column_switch("done", name)],
                Message("The product's earlier pieces, for a law such as ", example): [],
                "It plays no part": [names_switch("ignore", name)],
            }
            raise Question(f"{name} may say how far the work has come.", answers=answers)
        unused = f"{name} plays no part without learning by pieces, such as "
        notes.append(decided(unused, example, ".", about="law"))
    if shop.learning is None or family_of(shop.law) is not PositionLaw or found.table is None:
        return notes
    others = [
        name for name in found.texts if names_products(name) and name != found.roles.get("label")
    ]
    products = shop.groups or (found.texts[others[0]] if others else ())
    faults = []
    if shop.quantities is not None and np.ptp(shop.quantities) > 0:
        faults.append("counts orders, though their quantities differ")
    if len(set(products)) > 1 and not shop.law.restarts:
        faults.append("lets each product teach the others")
    if faults:
        learns = f"this law {', and '.join(faults)}. It also starts from nothing in every plan. "
        notes.append(
            warning(
                learns, "For learning by pieces, give a law such as ", example, ".", about="law"
            )
        )
    return notes
