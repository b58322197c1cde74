"""Rebuilds each symbol's order book from a journal of Nasdaq TotalView-ITCH 5.0 messages.

examples/run market-data --file day.itch.gz --journal day
python transport/python/examples/order_book.py ./day --depth 3
"""

import argparse
import struct
import sys
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import ringpipe

PRICE_SCALE = 10_000

# Every message starts with its kind, the symbol's locate code, a tracking number and a time.
DIRECTORY = struct.Struct(">xH8x8s")  # locate, symbol
ADD = struct.Struct(">xH8xQcI8sI")  # locate, order, side, shares, symbol, price
REDUCE = struct.Struct(">11xQI")  # order, shares
DELETE = struct.Struct(">11xQ")  # order
REPLACE = struct.Struct(">11xQQII")  # old order, new order, shares, price


@dataclass
class Book:
    """The shares at each price."""

    symbol: bytes = b""
    bids: Counter[int] = field(default_factory=Counter)
    asks: Counter[int] = field(default_factory=Counter)


@dataclass(slots=True)
class Order:
    side: Counter[int]
    price: int
    shares: int


class Market:
    """The books of all symbols, by locate code, and the orders that rest in them."""

    def __init__(self) -> None:
        self.books: defaultdict[int, Book] = defaultdict(Book)
        self.orders: dict[int, Order] = {}
        self.unknown_orders = 0

    def apply(self, message: bytes) -> None:
        match message[:1]:
            case b"R":
                locate, symbol = DIRECTORY.unpack_from(message)
                self.books[locate].symbol = symbol
            case b"A" | b"F":
                locate, reference, side, shares, symbol, price = ADD.unpack_from(message)
                book = self.books[locate]
                book.symbol = symbol
                self._add(reference, Order(book.bids if side == b"B" else book.asks, price, shares))
            case b"E" | b"C" | b"X":
                self._reduce(*REDUCE.unpack_from(message))
            case b"D":
                self._reduce(*DELETE.unpack_from(message))
            case b"U":
                old, new, shares, price = REPLACE.unpack_from(message)
                if order := self._reduce(old):
                    self._add(new, Order(order.side, price, shares))

    def _add(self, reference: int, order: Order) -> None:
        if reference in self.orders:
            self._reduce(reference)
        self.orders[reference] = order
        order.side[order.price] += order.shares

    def _reduce(self, reference: int, shares: int = sys.maxsize) -> Order | None:
        order = self.orders.get(reference)
        if order is None:
            # A journal that starts in mid-day lacks the orders from before.
            self.unknown_orders += 1
            return None
        shares = min(shares, order.shares)
        order.shares -= shares
        order.side[order.price] -= shares
        if order.side[order.price] == 0:
            del order.side[order.price]
        if order.shares == 0:
            del self.orders[reference]
        return order


def print_book(book: Book, depth: int) -> None:
    print(book.symbol.decode("ascii", "replace").strip())
    for price in reversed(sorted(book.asks)[:depth]):
        print(f"  ask {price / PRICE_SCALE:12.4f} {book.asks[price]:10}")
    for price in sorted(book.bids, reverse=True)[:depth]:
        print(f"  bid {price / PRICE_SCALE:12.4f} {book.bids[price]:10}")


def main() -> None:
    parser = argparse.ArgumentParser(description="Print the order books of an ITCH journal.")
    parser.add_argument("journal", help="a journal's name, or its path if it has a slash")
    parser.add_argument("--depth", type=int, default=5, help="price levels on each side")
    parser.add_argument("--until", type=int, metavar="N", help="stop after message number N")
    arguments = parser.parse_args()
    if arguments.depth < 0:
        parser.error("--depth cannot be negative")

    market = Market()
    count = 0
    try:
        with ringpipe.Journal(arguments.journal).reader(follow=False) as reader:
            for message in reader:
                if arguments.until is not None and reader.sequence > arguments.until:
                    break
                # The market-data demo ends its journal with an empty message.
                if message:
                    market.apply(message)
                    count += 1
    except struct.error:
        sys.exit(f"message {reader.sequence} is too short for its ITCH kind")
    except (ringpipe.RingpipeError, ValueError) as error:
        sys.exit(str(error))

    for book in sorted(market.books.values(), key=lambda book: book.symbol):
        print_book(book, arguments.depth)
    print(
        f"{count} messages, {len(market.orders)} resting orders,"
        f" {market.unknown_orders} messages about unknown orders"
    )


if __name__ == "__main__":
    main()
