"""What headings and labels mean. Structure decides most things; these words settle the rest."""

import re
import unicodedata

from lefs.io._source import Cell


def _set(text: str) -> frozenset[str]:
    return frozenset(word for entry in text.split() for word in words(entry))


def words(cell: Cell) -> list[str]:
    """Split a heading into lower-case words without accents, digits or a unit in brackets."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|(?<=\S)\s*[(\[][^()\[\]]*[)\]]", " ", str(cell))
    letters = (
        c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+|#", "".join(letters))


_JOB = _set(
    """job jobs j task tasks order orders part parts item product lot batch sku wo
    auftrag aufträge auftragsnummer auftragsnr aufgabe teil tâche travail commande
    ordre pièce trabajo tarea pedido orden pieza tarefa trabalho ordem lavoro ordine
    commessa taak opdracht zadanie zlecenie zakázka úloha iş sipariş jobb työ заказ
    работа задание задача деталь εργασία 工件 作业 任务 订单 工单 ジョブ 작업"""
)
_IDENTIFIER = _set(
    "id no nr n num number nummer numéro name code ref label # № unnamed номер 编号 番号"
)
_MACHINE = _set(
    """machine machines m mc mach station stations stage workstation resource
    workcenter workcentre maschine maschinen máquina macchina maszyna stroj makine
    maskin kone poste станок машина 机器 设备 機械 기계"""
)
_STEP = _set(
    "op operation step sequence seq route routing position order arbeitsgang opération operación"
)
_TIME = _set(
    """time times p t pt processing proc process duration durations minutes min mins
    hours h hrs seconds sec s normal value zeit dauer bearbeitungszeit temps durée
    tiempo duración tempo durata tijd czas время 时间 時間"""
)
_TOTAL = _set(
    """total totals sum subtotal average mean avg summe gesamt somme totale totaal
    suma soma razem toplam итого всего сумма 合计 总计 合計 합계"""
)
_NEVER_WORK = _set(
    """due duedate deadline note notes comment comments remark remarks priority qty
    quantity customer client description fällig fälligkeit termin liefertermin
    priorität menge kunde bemerkung notiz échéance priorité quantité remarque
    prioridad cantidad cliente notas срок примечание 备注 交期"""
)
_NOT_WORK_ALONE = _set(
    """weight release date delivery start end finish ready arrival cost price status
    size units week hourly datum fecha"""
)
_RATE = _set("rate rates curve percent percentage pct lr lernrate taux tasa taxa")
_INDEX = _set("index indices indexes exponent zeta ζ delta δ eta η lernindex indice")
_LEARNING = _set(
    "learning learn lernen lernrate lernindex lernkurve apprentissage aprendizaje zeta ζ 学习率"
)


def _only(cell: Cell, core: frozenset[str], beside: frozenset[str]) -> bool:
    found = set(words(cell))
    return bool(found & core) and found <= core | beside


def _numbered(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.search(r"\d", cell))


def names_jobs(cell: Cell) -> bool:
    """Whether this heads job labels, as "Job" and "Order no." do."""
    return not _numbered(cell) and _only(cell, _JOB, _IDENTIFIER | {"work"})


def names_rows(cell: Cell) -> bool:
    """Whether this heads labels of either kind, as "ID" and "#" do."""
    return _only(cell, _IDENTIFIER, frozenset()) or str(cell).lower() == "index"


def names_machines(cell: Cell) -> bool:
    return not _numbered(cell) and _only(cell, _MACHINE, _IDENTIFIER)


def corner_says(cell: Cell) -> str | None:
    """Return what the rows are, by a corner such as "Machine" or "job \\ machine"."""
    first = re.split(r"[\\/|]", str(cell))[0]
    return "jobs" if names_jobs(first) else "machines" if names_machines(first) else None


def is_a_job(cell: Cell) -> bool:
    """Such as "J1", "Job 7"."""
    return _numbered(cell) and _only(cell, _JOB, _IDENTIFIER)


def is_a_machine(cell: Cell) -> bool:
    """Such as "M1", "p_machine2", "Station B"."""
    found = words(cell)
    lettered = len(found) == 2 and found[0] in _MACHINE and len(found[1]) == 1 < len(found[0])
    return lettered or (_numbered(cell) and _only(cell, _MACHINE, _TIME | {"on"}))


def names_steps(cell: Cell) -> bool:
    return not _numbered(cell) and _only(cell, _STEP, _IDENTIFIER)


def names_times(cell: Cell) -> bool:
    return not _numbered(cell) and _only(cell, _TIME, frozenset({"in"}))


def is_not_work(cell: Cell) -> bool:
    """Totals, due dates and the like. "Weight" is not work, but "Weight check" may be."""
    beside = _TIME | _JOB | _MACHINE | _RATE | {"grand", "per", "of", "work", "all", "unit"}
    certain = bool(set(words(cell)) & _NEVER_WORK)
    return (
        certain or is_total(cell) or (not _numbered(cell) and _only(cell, _NOT_WORK_ALONE, beside))
    )


def is_total(cell: Cell) -> bool:
    beside = _TIME | _JOB | _MACHINE | {"grand", "per", "work", "load", "row", "column"}
    return str(cell).strip() in ("Σ", "∑") or (not _numbered(cell) and _only(cell, _TOTAL, beside))


def learning_kind(cell: Cell) -> str | None:
    """Return "rate", "index", or "either" for a heading of learning, and otherwise None."""
    found = set(words(cell))
    beside = _JOB | _MACHINE | {"by", "per", "effect", "factor", "coefficient", "d", "de"}
    spelt_out = found & _LEARNING and found & (_RATE | _INDEX)
    if str(cell) == "ETA" or not (spelt_out or _only(cell, _LEARNING | _RATE | _INDEX, beside)):
        return None
    return "rate" if found & _RATE or "%" in str(cell) else "index" if found & _INDEX else "either"


_FIELDS = {
    "due": _set("due duedate duedates deadline deadlines"),
    "weights": _set("weight weights"),
    "release": _set("release releases ready arrival arrivals"),
}


def job_field(cell: Cell) -> str | None:
    """Return the shop's field that a heading such as "due_dates" names, or None."""
    beside = _JOB | {"date", "dates", "time", "times"}
    return next((field for field, core in _FIELDS.items() if _only(cell, core, beside)), None)


_RULES = {
    "groups": _set("group groups family families"),
    "setups": _set("setup setups changeover changeovers"),
    "between": _set("between"),
}


def shop_rule(cell: Cell) -> str | None:
    """Return the shop's field that a key such as "setup_times" names, or None."""
    beside = _JOB | {"time", "times", "matrix", "id", "ids", "sequence", "dependent"}
    return next((field for field, core in _RULES.items() if _only(cell, core, beside)), None)
