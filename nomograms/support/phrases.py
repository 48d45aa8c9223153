"""Every fixed phrase that a sheet prints, in English and French."""

from typing import Literal

Language = Literal["en", "fr"]
Words = str | dict[Language, str]  # a user's text, in one language or several

_PHRASES = {
    "title": ("Nomogram for {}", "Abaque donnant {}"),
    "variables": ("Variables", "Variables"),
    "formulas": ("Formulas", "Formules"),
    "fixed": ("Drawn for", "Établi pour"),
    "reading": ("How to read it", "Mode d’emploi"),
    "example": ("Example", "Exemple"),
    "accuracy": ("Accuracy", "Précision"),
    "validity": ("Validity", "Domaine de validité"),
    "notes": ("Notes", "Remarques"),
    "source": ("Source", "Source"),
    "and": (" and ", " et "),
    "or": (" or ", " ou "),
    "if": ("if", "si"),
    "otherwise": ("otherwise", "sinon"),
    "between": ("{} between {} and {}", "{} entre {} et {}"),
    "semicolon": ("; ", "\u00a0; "),
    "comma": (", ", "\u00a0; "),
    "range": ("{} to {}", "{} à {}"),
    "gives": ("For {}, read {}.", "Pour {}, on lit {}."),
    "ranges only": ("Within the ranges of the scales.", "Dans l’étendue des échelles."),
    "jump": (
        "The table jumps where {} is between {} and {}. Do not interpolate across the gap.",
        "La table fait un saut pour {} entre {} et {}. Ne pas interpoler à travers le vide.",
    ),
    "named lines": (
        "Follow the lines of two known values until they meet, and read the third. "
        "Nothing lies between the lines of {}.",
        "Suivre les lignes de deux valeurs connues jusqu’à leur rencontre, et lire la troisième. "
        "Ne pas interpoler entre les lignes de {}.",
    ),
    "holds in": ("The formula holds only with {}.", "La formule ne vaut qu’avec {}."),
    "hold in": ("The formulas hold only with {}.", "Les formules ne valent qu’avec {}."),
    "in unit": ("{} in {}", "{} en {}"),
    "holds as listed": ("The formula holds only in the units listed.", "La formule ne vaut qu’en ces unités."),
    "hold as listed": ("The formulas hold only in the units listed.", "Les formules ne valent qu’en ces unités."),
    "degrees": ("degrees", "degrés"),
    "inches": ("inches", "pouces"),
    "converted": (
        "To compute by hand, first convert to consistent units; the scales do that for you.",
        "Pour calculer à la main, convertir d’abord en unités cohérentes\u00a0; les échelles s’en chargent.",
    ),
    "three scales": (
        "Lay a straightedge through the known values on any two scales. It crosses the third at the value sought.",
        "Joindre à la règle les valeurs connues sur deux échelles. La droite coupe la troisième à la valeur cherchée.",
    ),
    "more scales": (
        "Lay a straightedge through the known values on any two lines. It crosses the others at the values sought.",
        "Joindre à la règle les valeurs connues sur deux supports. La droite coupe les autres aux valeurs cherchées.",
    ),
    "level": (
        "Lay a straightedge through the same value of {} on both outer scales, and read the others where it crosses.",
        "Joindre à la règle la même valeur de {} sur les deux échelles extrêmes, et lire les autres au croisement.",
    ),
    "points": ("Points", "Points"),
    "total": ("Total points", "Total des points"),
    "add": (
        "Find each known value on its scale, and read its points straight above. Add them up, find the sum on the "
        "scale of totals, and read straight below.",
        "Repérer chaque valeur connue sur son échelle, et lire ses points à l’aplomb. Les additionner, reporter la "
        "somme sur l’échelle des totaux, et lire à l’aplomb.",
    ),
    "own row": (
        "Where a variable has several scales, use the one for your case.",
        "Si une variable a plusieurs échelles, prendre celle qui convient.",
    ),
    "folded": (
        "The scale of {} turns back along the other side of its line.",
        "L’échelle de {} revient sur ses pas de l’autre côté du trait.",
    ),
    "two roots": (
        "Where it crosses a scale twice, both values are solutions.",
        "Si elle coupe deux fois une échelle, les deux valeurs conviennent.",
    ),
    "single": (
        "Find the known value on one side of the line, and read the other side opposite it.",
        "Repérer la valeur connue d’un côté du trait, et lire en regard de l’autre côté.",
    ),
    "join turn": ("Join {} to {}; mark the crossing on {}.", "Joindre {} à {}\u00a0; marquer le point sur {}."),
    "join read": ("Join {} to {}; read {}.", "Joindre {} à {}\u00a0; lire {}."),
    "carry turn": ("Read {}, and find the same number on {}.", "Lire {}, et reporter ce nombre sur {}."),
    "carry read": (
        "Find that value again on the other scale of {1}.",
        "Reporter cette valeur sur l’autre échelle de {1}.",
    ),
    "through scale": (
        "Join {} to where the lines of {} and {} cross; read {}.",
        "Joindre {} au croisement des lignes de {} et de {}\u00a0; lire {}.",
    ),
    "through net": (
        "Join {} to {}; where that crosses the line of {}, read {}.",
        "Joindre {} à {}\u00a0; au croisement avec la ligne de {}, lire {}.",
    ),
    "meet lines": (
        "Go square from {} and from {}; where they meet, read {}.",
        "Partir d’équerre de {} et de {}\u00a0; à leur rencontre, lire {}.",
    ),
    "go from": ("From {}, go {} to {}", "De {}, aller {} jusqu’à {}"),
    "go on": ("Go on {} to {}", "Continuer {} jusqu’à {}"),
    "line of": ("the line of {}", "la ligne de {}"),
    "the curve": ("the curve", "la courbe"),
    "turn": (", and turn {}.", ", et tourner {}."),
    "turn to": (", then {} to {}.", ", puis {} jusqu’à {}."),
    "turn and read": (", then {}; read {}.", ", puis {}\u00a0; lire {}."),
    "left": ("left", "à gauche"),
    "right": ("right", "à droite"),
    "up": ("up", "vers le haut"),
    "down": ("down", "vers le bas"),
    "entered": (
        "{} is entered {}; to find it, try values.",
        "{} intervient {}\u00a0; pour le trouver, procéder par essais.",
    ),
    "each entered": (
        "{} are each entered {}; to find one of them, try values.",
        "{} interviennent chacun {}\u00a0; pour en trouver un, procéder par essais.",
    ),
    "twice": ("twice", "deux fois"),
    "times": ("{} times", "{} fois"),
    "net": (
        "A straightedge through {} and {} passes through the point where the lines of {} and {} cross. "
        "Any three give the fourth; between two lines, interpolate.",
        "La règle qui joint {} à {} passe par le croisement des lignes de {} et de {}. "
        "Trois valeurs donnent la quatrième\u00a0; entre deux lignes, interpoler.",
    ),
    "exchange": (
        "{0} and {1} can be exchanged: take the larger on the lines of {0}.",
        "{0} et {1} sont permutables\u00a0: prendre le plus grand sur les lignes de {0}.",
    ),
    "any unknown": (
        "For another unknown, work towards it from both ends.",
        "Pour une autre inconnue, progresser vers elle depuis les deux bouts.",
    ),
    "intersection": (
        "Follow the lines of two known values until they meet. The other lines through that point give the rest; "
        "between two lines, interpolate.",
        "Suivre les lignes de deux valeurs connues jusqu’à leur rencontre. Les autres lignes passant par ce point "
        "donnent le reste\u00a0; entre deux lignes, interpoler.",
    ),
    "curves": (
        "Go from the known value on one axis to the curve, then turn square and read the other axis.",
        "Aller de la valeur connue sur un axe jusqu’à la courbe, puis tourner d’équerre et lire sur l’autre axe.",
    ),
    "companion": ("The scale of {} is read straight across from {}.", "L’échelle de {} se lit en regard de {}."),
    "bars": ("Read the end of each bar against the scales.", "Lire l’extrémité de chaque barre sur les échelles."),
    "side scales": ("The two-sided scales change units.", "Les échelles doubles convertissent les unités."),
    "beside": ("A two-sided scale gives {} from {}.", "Une échelle double donne {} d’après {}."),
    "observed": (
        "The line is solid over the observed span, and dashed where it is prolonged.",
        "Le trait est plein sur l’étendue observée, et tireté là où il est prolongé.",
    ),
    "slips": (
        "With slips of {}\u00a0mm, {} in nine cases of ten.",
        "Avec des écarts de {}\u00a0mm, {} neuf fois sur dix.",
    ),
    "is within": ("{} is within {}", "{} se lit à {} près"),
    "within": ("{} within {}", "{} à {} près"),
    "slip": ("A slip of {} mm costs at most {}.", "Un écart de {}\u00a0mm coûte au plus {}."),
    "converging": (
        "It costs more where the lines of {} crowd.",
        "Il coûte davantage là où les traits de {} se serrent.",
    ),
    "on": ("{} on {}", "{} sur {}"),
    "exact": ("Drawn true to the formula within {}\u00a0mm.", "Tracé conforme à la formule à {}\u00a0mm près."),
    "approximate": (
        "Approximate chart: the scales are fitted, and a line misses the formula by up to {}\u00a0mm.",
        "Abaque approché\u00a0: les échelles sont ajustées, et une droite manque la formule de {}\u00a0mm au plus.",
    ),
    "bar": ("100 mm at full size", "100 mm en vraie grandeur"),
    "assembly": ("Assembly map", "Plan d’assemblage"),
    "assemble": (
        "Print at 100\u00a0%. Trim the left and top of each tile along the marks at its corners, lay it over its "
        "neighbours so that the crosses coincide, and glue. The tiles overlap by {}\u00a0mm.",
        "Imprimer à 100\u00a0%. Couper chaque feuille à gauche et en haut selon les repères d’angle, la poser sur ses "
        "voisines en faisant coïncider les croix, et coller. Les feuilles se recouvrent de {}\u00a0mm.",
    ),
    "tile": ("{}: row {}, column {}", "{}\u00a0: rangée {}, colonne {}"),
    "atlas": ("An atlas of nomograms", "Atlas d’abaques"),
    "plates": ("{} plates, with notes and errata", "{} planches, avec notes et errata"),
    "plate": ("{} plate, with notes and errata", "{} planche, avec notes et errata"),
    "contents": ("Contents", "Table des planches"),
    "errata": ("Printed numbers and errata", "Nombres imprimés et errata"),
    "no errata": (
        "No printed numbers are listed for this plate.",
        "Aucun nombre imprimé n’est relevé pour cette planche.",
    ),
    "printed": ("printed", "imprimé"),
    "computed": ("computed", "calculé"),
    "agrees": ("agrees", "concorde"),
    "differs": ("differs", "diffère"),
    "calibrates": ("calibrates", "sert au calage"),
    "choose": ("Plate", "Planche"),
    "unknown": ("Solve for", "Inconnue"),
    "small print": ("About this chart", "À propos de cet abaque"),
    "hint": (
        "Type the known values, or drag the points on the chart.",
        "Saisir les valeurs connues, ou déplacer les points sur l’abaque.",
    ),
    "off": ("Off the chart: no reading for {}.", "Hors de l’abaque\u00a0: pas de lecture pour {}."),
    "off scale": ("Off the chart: {} runs from {} to {}.", "Hors de l’abaque\u00a0: {} va de {} à {}."),
    "no number": ("Give a number for {}.", "Donner un nombre pour {}."),
    "no member": ("{} is one of: {}.", "{} est à choisir parmi\u00a0: {}."),
    "unsure": ("Here the chart settles {} only to about ±{}.", "Ici l’abaque ne donne {} qu’à ±{} près."),
    "unsettled": ("These values do not settle {}.", "Ces valeurs ne déterminent pas {}."),
    "measured": ("Measured points", "Points mesurés"),
    "fit": ("A power law fitted to measurements", "Loi de puissance ajustée sur des mesures"),
    "coefficient": ("Coefficient", "Coefficient"),
    "exponent": ("Exponent", "Exposant"),
    "offset": ("Offset", "Terme constant"),
    "excess": ("Departure from the offset", "Écart au terme constant"),
    "residuals": (
        "Fitted to {} points; the largest residual is {}.",
        "Ajustée sur {} points ; le plus grand résidu est {}.",
    ),
    "interval": (
        "Left free, the exponent is {}; at 95 % confidence, {} to {}.",
        "Laissé libre, l’exposant vaut {} ; à 95 % de confiance, de {} à {}.",
    ),
    "above shift": ("Distance above the shift", "Écart au décalage"),
    "scatter": (
        "Fitted to {} points, with a scatter of {}\u00a0% (one standard deviation). At 95\u00a0% confidence:",
        "Ajustée sur {} points, avec une dispersion de {}\u00a0% (un écart type). À 95\u00a0% de confiance\u00a0:",
    ),
    "no scatter": (
        "Fitted to {} points, which are too few to show the scatter.",
        "Ajustée sur {} points, trop peu pour estimer la dispersion.",
    ),
    "exact fit": ("Fitted to {} points, with no scatter.", "Ajustée sur {} points, sans dispersion."),
    "coefficient interval": ("Coefficient: {} to {}", "Coefficient\u00a0: de {} à {}"),
    "shift interval": ("Shift: {} to {}", "Décalage\u00a0: de {} à {}"),
    "exponent interval": ("Exponent of {}: {} to {}", "Exposant de {}\u00a0: de {} à {}"),
    "fixed exponent": ("Exponent of {}: fixed, not fitted", "Exposant de {}\u00a0: imposé, non ajusté"),
    "misfit": (
        "Caution: this law misses some of the measurements badly.",
        "Attention\u00a0: cette loi s’écarte fortement de certaines mesures.",
    ),
    "square holds": ("The square law holds.", "La loi du carré est vérifiée."),
    "square fails": ("The square law does not hold.", "La loi du carré n’est pas vérifiée."),
    "square unknown": (
        "The points are too few or too scattered to test the square law.",
        "Les points sont trop rares ou trop dispersés pour éprouver la loi du carré.",
    ),
}

FRENCH_UNITS = {"day": "jour", "year": "an", "hour": "heure", "in": "po", "ft": "pi"}


def phrase(key: str, language: Language, *parts: object) -> str:
    return _PHRASES[key][language == "fr"].format(*parts)


def in_every_language(key: str, *parts: object) -> dict[Language, str]:
    return {"en": phrase(key, "en", *parts), "fr": phrase(key, "fr", *parts)}
