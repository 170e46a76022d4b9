"""What the words of headings and labels speak of, in the languages that plants are planned in."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from flpgen.text.decoding import fold
from flpgen.text.labels import is_quoted

#: The concept of a word that is not in the vocabulary.
UNKNOWN = "?"
#: Only this much of a cell is looked at. No heading is longer.
LONGEST_HEADING = 200
#: A compound splits into parts no shorter than this, or `index` would be `in de x`.
_SHORTEST_PART = 3
#: A word this long is also found inside an unknown one, as `breite` is in `Gangbreiten`.
_SHORTEST_STEM = 5
#: Other ways to say `not`. Elsewhere `no` is short for a number.
_NEGATION = re.compile(r"(?i)\b(cannot|\w+n['’]t)\b|\bno\s+(?=adj|touch|neighb|direct)")

_VOCABULARY = {
    # Sizes and rules.
    "area": "area areas size space footprint fläche flächen flaeche grundfläche platz größe groesse surface superficie "
    "aire oppervlakte oppervlak powierzchnia plocha yta areal ala terület alan площадь площа 面积 面積 면적",
    "length": "length lengths len long länge laenge lang longueur largo longitud lunghezza comprimento lengte długość "
    "délka längd lengde længde pituus hossz hosszúság uzunluk длина довжина 长 长度 長 長さ 長度 길이",
    "width": "width widths wide breadth breite breit largeur ancho anchura larghezza largura breedte szerokość šířka "
    "bredd bredde leveys szélesség genişlik ширина 宽 宽度 幅 寬 寬度 너비 폭",
    "depth": "depth deep tiefe profondeur fondo profundidad profondità profundidade diepte głębokość hloubka djup "
    "dybde syvyys mélység derinlik глубина глибина 深 深度 奥行 奥行き 깊이",
    "height": "height heights high ht höhe hoehe hauteur alto altura altezza hoogte wysokość výška höjd høyde højde "
    "korkeus magasság yükseklik высота висота 高 高度 高さ 높이",
    "side": "side sides edge seite seiten kante kanten côté côtés lado lados lato lati zijde zijden bok boku boków "
    "strana stran sida sivu kenar сторона стороны сторон 边 边长 辺",
    "aspect": "aspect ar aspecto aspetto elongation slenderness allongement élancement "
    "长宽比 縦横比 アスペクト比 종횡비",
    "ratio": "ratio ratios verhältnis verhaeltnis rapport relación proporción proportion proportions rapporto "
    "proporção razão relação verhouding stosunek proporcje poměr förhållande forhold suhde oran oranı соотношение",
    "shape": "shape form forme forma vorm kształt dimension dimensions dim dims abmessung abmessungen maße medidas "
    "dimensiones dimensioni afmetingen wymiary diameter durchmesser radius perimeter umfang размер размеры 尺寸 寸法",
    "x": "x",
    "y": "y",
    "position": "position positions pos coordinate coordinates coord coords location loc koordinate koordinaten lage "
    "standort coordonnée emplacement posición coordenada ubicación posizione coordinata posição positie pozycja "
    "współrzędna poloha координата позиция 位置 坐标 座標",
    "place": "centre center centroid middle mitte mittelpunkt centro left right top bottom offset east north easting "
    "northing abscisse ordonnée",
    "gap": "clearance clearances gap gaps separation freiraum dégagement holgura separación separazione",
    "spacing": "spacing margin setback standoff abstand abstände écart espacement odstęp odstup rozestup "
    "отступ зазор 间距",
    "safety": "safety safe maintenance service sicherheits wartungs sécurité seguridad sicurezza segurança",
    "aisle": "aisle aisles corridor corridors gangway walkway gang gänge gassen fahrweg allée allées couloir pasillo "
    "pasillos corridoio corsia corredor gangpad korytarz korytarza alejki ulička uličky проход прохода 通道",
    "frontage": "frontage",
    "wall": "wall walls facade wand wände fassade mur murs pared muro fachada parete parede muur gevel ściana ścianie "
    "stěna stěny vägg стена стены 墙 外墙",
    "outer": "outside outer exterior external außen extérieur extérieure esterna esterno externa buiten zewnętrzna "
    "zewnętrznej ytter наружная наружной",
    "zone": "zone zones zonen zona zonas strefa strefy зона зоны",
    "next_to": "adjacent adjacency adjacencies adjoin adjoins adjoining beside touch touches touching neighbour "
    "neighbours neighbor neighbors neben angrenzend benachbart nachbar nachbarn nachbarschaft contigu voisin junto "
    "adyacente contiguo accanto adiacente adjacente naast obok vedle рядом 相邻",
    "apart_from": "apart away separate separated segregate segregation avoid far fern fernhalten getrennt trennen "
    "trennung entfernt loin éloigné éloigner éloignement séparé séparer lejos alejado alejar separado separar lontano "
    "separare longe afastado gescheiden daleko dala вдали 远离",
    "not": "not never forbidden prohibited undesirable nicht kein keine verboten pas non niet nie",
    "contact": "contact shared common kontakt contacto contatto",
    "rotate": "rotate rotation rotatable rotated drehbar drehung rotación rotazione girable draaibaar",
    "angle": "angle orientation winkel ausrichtung orientación",
    "fixed": "fixed fix pinned pin locked immovable immobile stationary monument stay stays fest feste fixiert "
    "ortsfest unbeweglich fixe fijo fija fisso fissa fixo fixa vast stały stała stałe pevný fast 固定",
    "movable": "movable moveable move moved mobile free relocatable flexible beweglich verschiebbar versetzbar "
    "mobil frei déplaçable libre móvil movible libero spostabile móvel livre verplaatsbaar vrij "
    "ruchomy ruchoma flyttbar 可移动",
    "each": "each apiece einzel stück unitaire unitaria unitario unitária cada chacun jednostkowa",
    "total": "total totale totaal gesamt",
    "min": "min minimum minimal least lb lower mindest minimale minimales minimaler mínimo mínima minimalna minimalny "
    "мин минимальная 最小",
    "max": "max maximum maximal most ub upper limit höchst maximale maximales maximaler máximo máxima massimo massima "
    "maksymalny maksymalna maks макс максимальное 最大",
    "ceiling": "ceiling clear headroom overhead roof eaves crane hook decke decken lichte plafond techo soffitto",
    "floor": "floor facility hall building plant site factory halle hallen gebäude werk grundstück bâtiment usine "
    "terrain planta nave edificio capannone stabilimento galpão hal gebouw hala hali здание 厂房",
    # What a table lists.
    "name": "name names designation bezeichnung benennung nom libellé nombre denominación nome naam nazwa název namn "
    "navn nimi название наименование 名称",
    "gate": "gate gates door doors entrance entrances exit exits terminal terminals tor tore tür türen eingang ausgang "
    "porte portes portail portails entrée sortie puerta puertas portón acceso accesos porta portone portoni portão "
    "portões poort poorten deur deuren brama bramy vrata ворота 门 出入口",
    "obstacle": "obstacle obstacles obstruction obstructions blocked column columns pillar pillars hindernis "
    "hindernisse sperr gesperrt stütze stützen säule säulen pfeiler poteau poteaux pilier piliers obstáculo obstáculos "
    "columna columnas pilar pilares ostacolo ostacoli pilastro pilastri obstakel obstakels kolom kolommen przeszkoda "
    "przeszkody słup słupy překážky препятствия колонны 障碍 障碍物 柱",
    "corner": "corner corners outline vertex vertices contour boundary polygon ecke ecken eckpunkt eckpunkte umriss "
    "kontur coin coins sommet sommets esquina esquinas vértice contorno vertice perimetro hoekpunt omtrek obrys контур",
    "layout": "layout today current existing present now ist heute aktuell aktuelle bestand actuel actuelle "
    "implantation actual hoy attuale atual huidig huidige obecny obecnie 现状",
    # Words that change nothing in a heading.
    "plain": "required requirement requirements req reqd needed need preferred desired allowed permitted target net "
    "department departments dept machine room box block equipment may can of the to in per bedarf benötigte "
    "benötigter erforderliche soll zulässiges maschinen maschine raum der de du la d del di da do van en requise "
    "requis nécessaire requerida necesaria richiesta necessária benodigde pinta kostenstelle kostenstellen abteilung "
    "planned proposed geplante prévue prevista needs must be keep on at from between around all and an am zu zum von "
    "muss halten und au et des les le el los las przy od",
    # What is neither a size nor a flow.
    "distance": "distance distances dist entfernung entfernungen distanz strecke weg wege distancia distancias "
    "distanza distanze afstand odległość vzdálenost avstånd etäisyys távolság mesafe расстояние 距离 距離 거리",
    "cost": "cost costs price prices rent kosten preis miete coût coûts prix costo costos coste costes precio costi "
    "prezzo custo preço prijs koszt cena стоимость цена 成本 费用 eur usd gbp "
    "custos koszty náklady kostnad kostnader omkostning kustannus költség maliyet затраты",
    "time": "time duration date year minutes seconds hours speed zeit dauer datum jahr temps durée année tiempo "
    "duración fecha año tempo durata tijd czas время дата 时间 時間",
    "code": "id no nr num number nummer numéro numer номер code código codice kod код sku ref reference référence "
    "referencia pn index seq sequence step 编号 番号",
    "thing": "part product item article material order route operation line row teil teile artikel produkt auftrag "
    "pièce produit pieza producto artículo articolo prodotto vehicle priority rank",
    "closeness": "closeness rel relation relations relationship relationships rating ratings score proximity nähe "
    "importance wichtigkeit beziehung beziehungen bewertung proximité cercanía proximidad vicinanza proximidade",
    "reason": "reason reasons why grund gründe begründung raison motif motivo motivos razón reden powód důvod причина",
    "factor": "factor multiplier faktor facteur coefficient fattore fator współczynnik",
    "figure": "share percent percentage pct utilisation utilization occupancy scrap staff people employees workers "
    "headcount capacity stock inventory throughput "
    "anteil mitarbeiter personal auslastung",
    "level": "power density temperature noise level vibration lärm bruit ruido",
    "flow": "flow flows weight volume trip trips load loads quantity qty amount count frequency moves movements "
    "viaje viaggio viagem trajet fahrt transport rit palette pallet "
    "pallets parts pieces units demand menge mengen anzahl "
    "fahrten transporte fluss paletten gewicht flux quantité trajets "
    "palettes flujo flujos viajes cantidad flusso viaggi quantità fluxo viagens quantidade aantal ritten przepływ "
    "ilość поток количество 流量 数量",
    "unit": "unit uom einheit unité unidad unità unidade eenheid jednostka",
}

_TOTALS = (
    "total totals totale totali totales totaux totaal totalt totalen totais tot ttl subtotal subtotals subtotale "
    "subtotaal sum sums summe summen zwischensumme gesamtsumme endsumme summa suma soma somme somma som gesamt "
    "insgesamt zusammen overall altogether razem ogółem łącznie celkem součet spolu összesen yhteensä toplam ukupno "
    "skupaj kokku ialt jumlah tổng итого итог всего сумма разом всього общо σύνολο σ "
    "合计 合計 总计 總計 小计 小計 总 総 計 합계 소계 총계 المجموع الإجمالي סהכ รวม कुल"
)
#: These speak of a total too, but make one only if the arithmetic fits.
_WEAK_TOTALS = "all combined aggregate cumulative together whole entire ges alle tous ensemble cumul todos tutti общая"
#: What may stand beside the word in a label that can be nothing but a total.
_BESIDE_A_TOTAL = "grand sub sous general générale out outgoing incoming from incl including with plus gross aisles all"
#: The ways to say that two must be near, without the words that change nothing. `Too close` and `not near` are none.
_NEAR = (
    "near, nearby, close, close by, close together, within, within distance, not far, most, no more than, "
    "not more than, no further than, no farther than, nah, nahe, nahe bei, hochstens, pres, proche, cerca, vicino a"
)


def plain(text: str) -> str:
    """Text without letter case and accents. One in double quotes is only a name, and speaks of nothing."""
    if is_quoted(text):
        return ""
    parts = unicodedata.normalize("NFKD", fold(text[:LONGEST_HEADING]))
    bare = "".join(c for c in parts if not unicodedata.category(c).startswith("M"))
    return unicodedata.normalize("NFC", bare.translate(str.maketrans("łıø∑", "lioσ")))


_CONCEPTS = {word: concept for concept, listed in _VOCABULARY.items() for word in map(plain, listed.split())}
_TOTAL_WORDS, _WEAK_WORDS, _BESIDE_WORDS = (
    set(map(plain, listed.split())) for listed in (_TOTALS, _WEAK_TOTALS, _BESIDE_A_TOTAL)
)


def words(text: str) -> list[str]:
    """The runs of letters."""
    return re.findall(r"[^\W\d_]+", plain(text))


def _is_ideographic(word: str) -> bool:
    return unicodedata.east_asian_width(word[0]) == "W"


def _is_stem(word: str) -> bool:
    return len(word) >= _SHORTEST_STEM or _is_ideographic(word)


@lru_cache(maxsize=4096)
def _compound(word: str) -> frozenset[str] | None:
    """The concepts of a word that is wholly made of known ones, such as `Mindestbreite` or `xpos`."""
    if word in _CONCEPTS:
        return frozenset({_CONCEPTS[word]})
    for axis, rest in ((word[0], word[1:]), (word[-1], word[:-1])):
        if axis in "xy" and _CONCEPTS.get(rest) in ("position", "place", "fixed", "min", "max"):
            return frozenset({axis, _CONCEPTS[rest]})
    shortest = 1 if _is_ideographic(word) else _SHORTEST_PART
    for cut in range(len(word) - shortest, shortest - 1, -1):
        if word[:cut] in _CONCEPTS and (tail := _compound(word[cut:])):
            return tail | {_CONCEPTS[word[:cut]]}
    return None


@lru_cache(maxsize=4096)
def concepts(text: str) -> frozenset[str]:
    """All that a text speaks of, with UNKNOWN among it if any word is not understood."""
    found: set[str] = set()
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:LONGEST_HEADING])
    for word in words(_NEGATION.sub("not ", re.sub(r"(?i)next[\s_-]to", "beside", spaced))):
        if known := _compound(word):
            found |= known
        else:
            found |= {UNKNOWN, *(concept for stem, concept in _CONCEPTS.items() if stem in word and _is_stem(stem))}
    return frozenset(found - {"plain"})


def says_near(text: str) -> bool:
    """True of `Near`, `Must be close to` and `Max distance`, but not of `Within 5 m`, whose figure would be lost."""
    telling = " ".join(word for word in words(text) if concepts(word) and word not in ("should", "stay"))
    is_greatest = concepts(text) in ({"max", "distance"}, {"max", "gap"}, {"max", "spacing"})
    return (telling in _NEAR.split(", ") or is_greatest) and not re.search(r"\d", text)


def speaks_of_total(label: str) -> bool:
    """True of `Total area` and `Gesamtfläche`, but also of `Total Quality Lab`."""
    said = [] if is_quoted(label) else words(label.replace('"', ""))
    if (_TOTAL_WORDS | _WEAK_WORDS).intersection(said) or said == ["i", "alt"]:
        return True
    return any(stem in word and _is_stem(stem) for word in said for stem in _TOTAL_WORDS)


def is_only_total(label: str) -> bool:
    """True of a label that speaks of a total and of nothing that could name a department."""
    said = words(re.sub(r"[(\[].*", "", label))
    if not _TOTAL_WORDS.intersection(said) and not any(word.startswith("gesamt") for word in said):
        return False
    rest = [word.removeprefix("gesamt") for word in said if word not in _TOTAL_WORDS | _BESIDE_WORDS]
    return concepts(" ".join(rest)) <= {"area", "floor", "flow", "total"}
