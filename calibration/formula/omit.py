"""A formula's text without the terms that vanish when some names are 0. Its numbers stay as they were typed."""

from collections.abc import Collection

from calibration.formula.parser import COMPARISONS, names_in_text, tokens


def without(text: str, zero: Collection[str]) -> str:
    """Without S, "1.2*D + 1.6*(L + 0.5*S)" is "1.2*D + 1.6*L". It is empty if nothing is left."""
    return _joined(_Reader(text, zero).terms()) if set(names_in_text(text)) & set(zero) else text


def _joined(terms: list[str]) -> str:
    return " ".join(terms).removeprefix("+ ")


class _Reader:
    """Follows the grammar of `parser` through a text that it has accepted. An empty text stands for 0."""

    def __init__(self, text: str, zero: Collection[str]) -> None:
        self.unread, self.zero = tokens(text)[::-1], zero

    def _take(self, *signs: str) -> str | None:
        return self.unread.pop().text if self.unread[-1].text in signs else None

    def terms(self) -> list[str]:
        """Those of a sum that are left, each with its sign."""
        found = [("+", self._product())]
        while sign := self._take("+", "-"):
            found.append((sign, self._product()))
        return [f"{sign} {term}" for sign, term in found if term]

    def _product(self) -> str:
        result = self._signed()
        while True:
            if self._take("/"):
                below = self._signed(is_factor=False) or "0"
                result = result and f"{result}/{below}"
            elif self._take("*") or self.unread[-1].kind == "name" or self.unread[-1].text == "(":
                factor = self._signed()
                result = result and factor and f"{result}*{factor}"
            else:
                return result

    def _signed(self, is_factor: bool = True) -> str:
        """A factor of a product needs no brackets around a single term."""
        sign = self._take("+", "-")
        if sign:
            rest = self._signed(is_factor)
            return rest and sign + rest
        if self._take("("):
            terms = self.terms()
            self._take(")")
            is_bare = is_factor and len(terms) == 1 and terms[0].startswith("+") and self.unread[-1].text != "**"
            base = _joined(terms) if is_bare or not terms else f"({_joined(terms)})"
        else:
            base = self._name_or_call()
        return f"{base or 0}^{self._signed(is_factor=False) or 0}" if self._take("**") else base

    def _name_or_call(self) -> str:
        token = self.unread.pop()
        if token.kind == "number" or not self._take("("):
            return "" if token.text in self.zero else token.text
        return f"{token.text}({self._arguments()})"

    def _arguments(self) -> str:
        """Up to and past the closing bracket."""
        text = self._argument()
        while sign := self._take(",", *COMPARISONS):
            text += ", " if sign == "," else f" {sign} "
            text += self._argument()
        self._take(")", "]")
        return text

    def _argument(self) -> str:
        return f"[{self._arguments()}]" if self._take("[") else _joined(self.terms()) or "0"
