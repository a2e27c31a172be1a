"""One seed's market, given to exday in one mode, and compared."""

from contextlib import closing
from random import Random

from exday import Exday
from order import comparisons
from order.market import Market
from order.modes import MODES, plain
from order.operator import Operator
from support import example

PositionKeeper = example("position_keeper").PositionKeeper


def play(seed, mode, db, folder):
    """Answer with the disagreements, and with the operator's diary. `db` is an empty store, `folder` for scratch."""
    rng = Random(seed)
    market = Market(rng)
    keeper = PositionKeeper(":memory:")
    with closing(keeper), Operator(market, db, keeper) as operator, Exday(db, actor="review") as store:
        MODES[mode](operator, rng)
        found = [
            *comparisons.with_the_market(store, market),
            *comparisons.of_the_keeper(keeper, store, market),
            *comparisons.of_value(store),
            *comparisons.with_itself(store, operator.answered, folder),
            *operator.left_over()[:3],
        ]
        if MODES[mode] is not plain:
            with Operator(market, folder / "orderly.db") as orderly:
                plain(orderly, rng)
                found += comparisons.with_another_store(store, orderly.store, market.days)
    actions = [f"{action.id} goes ex on {action.ex_date}: {action.terms}" for action in market.actions]
    return found, actions + operator.diary
