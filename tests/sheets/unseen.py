"""Thirty plants in shapes and languages that the guesser was not made for.

They are model-written, without a look at the guesser's words. Each has its files, a
mapping that reads them, and its right result on a floor of 40 x 30. In a result a
box is its area, or its two sides, and ``more`` has whatever else must hold.
"""

from dataclasses import dataclass, field


@dataclass
class Plant:
    files: dict
    tables: list
    boxes: dict
    flows: dict
    more: dict = field(default_factory=dict)


def table(file, kind, rows, columns, **more):
    """One table of a mapping; ``columns`` is as in ``A=name B=area``."""
    keys = dict(pair.split("=") for pair in columns.split())
    return {"file": file, "kind": kind, "rows": rows, "columns": keys, **more}


AREAS = table("a.csv", "departments", "2:", "A=name B=area")
TRIPS = table("b.csv", "trips", "2:", "A=from B=to C=flow")
CHART = table("b.csv", "chart", "2:", "A=from B:D=flow", heading_row=1)

PLANTS = {
    "polish trips with decimal commas": Plant(
        {
            "a.csv": "Wydział;Powierzchnia\nTłocznia;42,5\nSpawalnia;30\nMagazyn;61,5",
            "b.csv": "Skąd;Dokąd;Kursy\nTłocznia;Spawalnia;14\nSpawalnia;Magazyn;9",
        },
        [AREAS, TRIPS],
        {"Tłocznia": 42.5, "Spawalnia": 30, "Magazyn": 61.5},
        {"Tłocznia-Spawalnia": 14, "Spawalnia-Magazyn": 9},
    ),
    "japanese chart": Plant(
        {
            "a.csv": "部門,面積\n切断,24\n溶接,36\n塗装,18",
            "b.csv": ",切断,溶接,塗装\n切断,,11,2\n溶接,3,,8\n塗装,,,",
        },
        [AREAS, CHART],
        {"切断": 24, "溶接": 36, "塗装": 18},
        {"切断-溶接": 14, "切断-塗装": 2, "溶接-塗装": 8},
    ),
    "turkish sides after a running number": Plant(
        {
            "a.csv": "Sıra,Bölüm,Boy,En\n1,Kesim,6,4\n2,Dikim,8,5\n3,Ütü,3,3",
            "b.csv": "Nereden,Nereye,Sefer\nKesim,Dikim,20\nDikim,Ütü,16",
        },
        [table("a.csv", "departments", "2:", "B=name C=length D=width"), TRIPS],
        {"Kesim": (6, 4), "Dikim": (8, 5), "Ütü": (3, 3)},
        {"Kesim-Dikim": 20, "Dikim-Ütü": 16},
    ),
    "russian with a total": Plant(
        {
            "a.csv": "Цех,Площадь\nЛитьё,50\nСборка,70\nСклад,40\nИтого,160",
            "b.csv": "Откуда,Куда,Рейсы\nЛитьё,Сборка,6\nСборка,Склад,4",
        },
        [{**AREAS, "rows": "2:4"}, TRIPS],
        {"Литьё": 50, "Сборка": 70, "Склад": 40},
        {"Литьё-Сборка": 6, "Сборка-Склад": 4},
    ),
    "portuguese shifts of which one counts": Plant(
        {
            "a.csv": "Setor,Área\nForno,28\nMassa,22\nEmbalagem,35",
            "b.csv": "Turno,Origem,Destino,Viagens\nAtual,Massa,Forno,30\n"
            "Atual,Forno,Embalagem,25\nFuturo,Massa,Forno,45\nFuturo,Forno,Embalagem,40",
        },
        [AREAS, table("b.csv", "trips", "2:", "B=from C=to D=flow", where={"A": "Atual"})],
        {"Forno": 28, "Massa": 22, "Embalagem": 35},
        {"Forno-Massa": 30, "Forno-Embalagem": 25},
    ),
    "italian routes": Plant(
        {
            "a.csv": "Reparto,Superficie\nTaglio,20\nTornio,25\nCollaudo,15",
            "b.csv": "Articolo,Ciclo,Pezzi\nAlbero,Taglio > Tornio > Collaudo,90\n"
            "Piastra,Taglio > Collaudo,30",
        },
        [AREAS, table("b.csv", "routings", "2:", "B=route C=flow")],
        {"Taglio": 20, "Tornio": 25, "Collaudo": 15},
        {"Taglio-Tornio": 90, "Tornio-Collaudo": 90, "Taglio-Collaudo": 30},
    ),
    "dutch walls": Plant(
        {
            "a.csv": "Afdeling,Oppervlakte,Daglicht\nKantine,45,ja\nArchief,12,nee\nAtelier,60,ja",
            "b.csv": "Van,Naar,Ritten\nAtelier,Archief,3",
        },
        [
            table("a.csv", "departments", "2:", "A=name B=area C=wall",
                  values={"C": {"ja": "any", "nee": ""}}),
            TRIPS,
        ],
        {"Kantine": 45, "Archief": 12, "Atelier": 60},
        {"Archief-Atelier": 3},
        {"walls": ["Kantine", "Atelier"]},
    ),
    "swedish side by side": Plant(
        {
            "a.csv": "Avdelning,Yta,,Från,Till,Pallar\nSåg,33,,Såg,Hyvel,12\n"
            "Hyvel,27,,Hyvel,Tork,10\nTork,48,,Tork,Såg,1\n,,,Såg,Tork,2",
        },
        [AREAS, table("a.csv", "trips", "2:", "D=from E=to F=flow")],
        {"Såg": 33, "Hyvel": 27, "Tork": 48},
        {"Såg-Hyvel": 12, "Hyvel-Tork": 10, "Såg-Tork": 3},
    ),
    "korean closeness": Plant(
        {
            "a.csv": "부서,면적\n접수,16\n진료,40\n약국,20",
            "b.csv": ",접수,진료,약국\n접수,,A,O\n진료,,,E\n약국,,,",
        },
        [AREAS, table("b.csv", "chart", "2:", "A=from B:D=closeness", heading_row=1)],
        {"접수": 16, "진료": 40, "약국": 20},
        {"접수-진료": 4, "접수-약국": 1, "진료-약국": 3},
    ),
    "chinese trips by code": Plant(
        {
            "a.csv": "编号,车间,面积\nW1,冲压,80\nW2,装配,120\nW3,仓库,90",
            "b.csv": "起点,终点,搬运量\nW1,W2,55\nW2,W3,35",
        },
        [table("a.csv", "departments", "2:", "A=id B=name C=area"), TRIPS],
        {"冲压": 80, "装配": 120, "仓库": 90},
        {"冲压-装配": 55, "装配-仓库": 35},
    ),
    "flows above and distances below the diagonal": Plant(
        {
            "a.csv": "Shop,Area\nForge,30\nGrind,20\nPlate,25",
            "b.csv": "Loads above / metres below,Forge,Grind,Plate\nForge,,40,5\n"
            "Grind,12,,22\nPlate,31,18,",
        },
        [AREAS, {**CHART, "half": "upper"}],
        {"Forge": 30, "Grind": 20, "Plate": 25},
        {"Forge-Grind": 40, "Forge-Plate": 5, "Grind-Plate": 22},
    ),
    "greek with a title and empty rows": Plant(
        {
            "a.csv": "Εργοστάσιο Βόλου\n\nΤμήμα,Εμβαδόν\nΚοπή,26\n\nΒαφή,34\nΑποθήκη,52",
            "b.csv": "Από,Προς,Φορτία\nΚοπή,Βαφή,7\nΒαφή,Αποθήκη,7",
        },
        [{**AREAS, "rows": "4:"}, TRIPS],
        {"Κοπή": 26, "Βαφή": 34, "Αποθήκη": 52},
        {"Κοπή-Βαφή": 7, "Βαφή-Αποθήκη": 7},
    ),
    "rooms by wing and use": Plant(
        {
            "a.csv": "Wing,Use,Net area\nEast,Ward,70\nEast,Store,14\nWest,Ward,64\nWest,Store,11",
            "b.csv": "From,To,Walks\nEast Ward,East Store,18\nWest Ward,West Store,15",
        },
        [table("a.csv", "departments", "2:", "A:B=name C=area"), TRIPS],
        {"East Ward": 70, "East Store": 14, "West Ward": 64, "West Store": 11},
        {"East Ward-East Store": 18, "West Ward-West Store": 15},
    ),
    "czech copies of a machine": Plant(
        {
            "a.csv": "Stroj,Délka,Šířka,Kusů\nFréza,3,2,2\nPila,4,1,1",
            "b.csv": "Odkud,Kam,Dávky\nPila,Fréza,10",
        },
        [table("a.csv", "departments", "2:", "A=name B=length C=width D=copies"), TRIPS],
        {"Fréza 1": (3, 2), "Fréza 2": (3, 2), "Pila": (4, 1)},
        {"Fréza 1-Pila": 5, "Fréza 2-Pila": 5},
    ),
    "hungarian steps by machine": Plant(
        {
            "a.csv": "Gép,Terület\nVágó,12\nFúró,9\nFestő,21",
            "b.csv": "Termék,Vágó,Fúró,Festő,Darab\nKeret,1,2,3,60\nFedél,2,,1,25",
        },
        [AREAS, table("b.csv", "routings", "2:", "B:D=step E=flow", heading_row=1)],
        {"Vágó": 12, "Fúró": 9, "Festő": 21},
        {"Vágó-Fúró": 60, "Fúró-Festő": 60, "Vágó-Festő": 25},
    ),
    "bare numbers": Plant(
        {"a.csv": "18\n32\n27", "b.csv": "0,6,1\n0,0,9\n0,0,0"},
        [
            table("a.csv", "departments", "1:", "A=area"),
            table("b.csv", "chart", "1:", "A:C=flow"),
        ],
        {"1": 18, "2": 32, "3": 27},
        {"1-2": 6, "1-3": 1, "2-3": 9},
    ),
    "arabic trips with their distance": Plant(
        {
            "a.csv": "القسم,المساحة\nقص,22\nلحام,31\nمخزن,44",
            "b.csv": "من,إلى,المسافة,الرحلات\nقص,لحام,15,8\nلحام,مخزن,27,6",
        },
        [AREAS, table("b.csv", "trips", "2:", "A=from B=to D=flow")],
        {"قص": 22, "لحام": 31, "مخزن": 44},
        {"قص-لحام": 8, "لحام-مخزن": 6},
    ),
    "a successor in each row": Plant(
        {"a.csv": "Station,Area,Feeds,Totes\nKitting,15,Build,48\nBuild,40,Test,36\nTest,18,,"},
        [AREAS, table("a.csv", "trips", "2:3", "A=from C=to D=flow")],
        {"Kitting": 15, "Build": 40, "Test": 18},
        {"Kitting-Build": 48, "Build-Test": 36},
    ),
    "a machine bolted down by its middle": Plant(
        {
            "a.csv": "Asset,Length,Width,Midpoint E,Midpoint N\nKiln,6,4,13,7\nMixer,3,3,,",
            "b.csv": "From,To,Trips\nMixer,Kiln,9",
        },
        [
            table("a.csv", "departments", "2:", "A=name B=length C=width D=centre_x E=centre_y"),
            TRIPS,
        ],
        {"Kiln": (6, 4), "Mixer": (3, 3)},
        {"Kiln-Mixer": 9},
        {"pins": {"Kiln": (10, 5)}},
    ),
    "danish gates": Plant(
        {
            "a.csv": "Afdeling,Areal\nLager,75\nPakkeri,38",
            "b.csv": "Fra,Til,Ture\nPort 1,Lager,21\nLager,Pakkeri,17",
            "c.csv": "Adgang,X,Y\nPort 1,0,12",
        },
        [AREAS, TRIPS, table("c.csv", "gates", "2:", "A=name B=x C=y")],
        {"Lager": 75, "Pakkeri": 38},
        {"Lager-Pakkeri": 17, "Lager-Port 1": 21},
        {"terminals": {"Port 1": (0, 12)}},
    ),
    "romanian obstacles": Plant(
        {
            "a.csv": "Secție,Suprafață\nCroire,29\nCusut,58",
            "b.csv": "De la,La,Curse\nCroire,Cusut,13",
            "c.csv": "Stâlp,X,Y,Lungime,Lățime\nS1,10,10,1,1\nS2,20,10,1,1",
        },
        [AREAS, TRIPS, table("c.csv", "obstacles", "2:", "A=name B=x C=y D=length E=width")],
        {"Croire": 29, "Cusut": 58},
        {"Croire-Cusut": 13},
        {"blocked": 2},
    ),
    "finnish safety distances": Plant(
        {
            "a.csv": "Osasto,Pinta-ala\nHitsaus,25\nMaalaamo,30\nVarasto,45",
            "b.csv": "Mistä,Mihin,Siirrot\nHitsaus,Varasto,5\nMaalaamo,Varasto,8",
            "c.csv": "Osasto 1,Osasto 2,Turvaväli\nHitsaus,Maalaamo,6",
        },
        [AREAS, TRIPS, table("c.csv", "rules", "2:", "A=from B=to C=gap")],
        {"Hitsaus": 25, "Maalaamo": 30, "Varasto": 45},
        {"Hitsaus-Varasto": 5, "Maalaamo-Varasto": 8},
        {"apart": {"Hitsaus-Maalaamo": 6}},
    ),
    "an operation in each row": Plant(
        {
            "a.csv": "Work centre,Area\nLaser,35\nBrake,20\nPowder,50",
            "b.csv": "Item,Op,Work centre,Yearly qty\nDoor,10,Laser,700\nDoor,20,Brake,700\n"
            "Door,30,Powder,700\nShim,10,Laser,150\nShim,20,Powder,150",
        },
        [AREAS, table("b.csv", "routings", "2:", "A=product C=stop D=flow")],
        {"Laser": 35, "Brake": 20, "Powder": 50},
        {"Laser-Brake": 700, "Brake-Powder": 700, "Laser-Powder": 150},
    ),
    "hindi ticks": Plant(
        {
            "a.csv": "विभाग,क्षेत्रफल\nकटाई,19\nसिलाई,41\nभंडार,23",
            "b.csv": ",कटाई,सिलाई,भंडार\nकटाई,,✓,✓\nसिलाई,,,✓\nभंडार,,,",
        },
        [AREAS, {**CHART, "values": {"B:D": {"✓": "1"}}}],
        {"कटाई": 19, "सिलाई": 41, "भंडार": 23},
        {"कटाई-सिलाई": 1, "कटाई-भंडार": 1, "सिलाई-भंडार": 1},
    ),
    "chart with sums and areas at its edge": Plant(
        {
            "a.csv": ",Wash,Dry,Fold,Out,Area\nWash,,26,,26,40\nDry,,,24,24,32\n"
            "Fold,2,,,2,28\nIn,2,26,24,52,100",
        },
        [
            table("a.csv", "departments", "2:4", "A=name F=area"),
            table("a.csv", "chart", "2:4", "A=from B:D=flow", heading_row=1),
        ],
        {"Wash": 40, "Dry": 32, "Fold": 28},
        {"Wash-Dry": 26, "Dry-Fold": 24, "Wash-Fold": 2},
    ),
    "thai priorities in words": Plant(
        {
            "a.csv": "แผนก,พื้นที่\nครัว,30\nล้าง,12\nคลัง,20",
            "b.csv": "จาก,ถึง,ระดับ\nครัว,ล้าง,สูง\nครัว,คลัง,ต่ำ",
        },
        [
            AREAS,
            table("b.csv", "trips", "2:", "A=from B=to C=closeness",
                  values={"C": {"สูง": "A", "ต่ำ": "O"}}),
        ],
        {"ครัว": 30, "ล้าง": 12, "คลัง": 20},
        {"ครัว-ล้าง": 4, "ครัว-คลัง": 1},
    ),
    "closed departments still on the list": Plant(
        {
            "a.csv": "Department,Area,Status\nBindery,44,open\nDarkroom,16,closed\nPress,90,open",
            "b.csv": "From,To,Pallets\nPress,Bindery,19",
        },
        [{**AREAS, "where": {"C": "open"}}, TRIPS],
        {"Bindery": 44, "Press": 90},
        {"Bindery-Press": 19},
    ),
    "spanish pieces by the pallet": Plant(
        {
            "a.csv": "Sección,Superficie (m2)\nInyección,66\nMontaje,48\nExpedición,36",
            "b.csv": "Origen,Destino,Piezas,Piezas por palé\nInyección,Montaje,1200,100\n"
            "Montaje,Expedición,900,50",
        },
        [AREAS, table("b.csv", "trips", "2:", "A=from B=to C=flow D=load")],
        {"Inyección": 66, "Montaje": 48, "Expedición": 36},
        {"Inyección-Montaje": 12, "Montaje-Expedición": 18},
    ),
    "hebrew stops across": Plant(
        {
            "a.csv": "מחלקה,שטח\nחיתוך,17\nכיפוף,23\nאריזה,29",
            "b.csv": "מוצר,כמות,תחנה 1,תחנה 2,תחנה 3\nמדף,80,חיתוך,כיפוף,אריזה\n"
            "לוח,45,חיתוך,אריזה,",
        },
        [AREAS, table("b.csv", "routings", "2:", "B=flow C:E=stop")],
        {"חיתוך": 17, "כיפוף": 23, "אריזה": 29},
        {"חיתוך-כיפוף": 80, "כיפוף-אריזה": 80, "חיתוך-אריזה": 45},
    ),
    "french groups with their sums, stacked over the trips": Plant(
        {
            "a.csv": "Atelier;Surface\nPesée;10\nMélange;26\nZone humide;36\nSéchage;31\n"
            "Mise en sac;14\nZone sèche;45\n\nDe;Vers;Bacs\nPesée;Mélange;22\n"
            "Mélange;Séchage;20\nSéchage;Mise en sac;18",
        },
        [
            {**AREAS, "rows": "2:6", "skip": [4]},
            table("a.csv", "trips", "10:", "A=from B=to C=flow"),
        ],
        {"Pesée": 10, "Mélange": 26, "Séchage": 31, "Mise en sac": 14},
        {"Pesée-Mélange": 22, "Mélange-Séchage": 20, "Séchage-Mise en sac": 18},
    ),
}  # fmt: skip
