"""The phrases by which a sheet tells what a fitted model predicts, in English and French."""

from nomograms.support.phrases import Language, Words

Phrase = dict[Language, str]

_PHRASES = {
    "title": ("Nomogram for {}", "Abaque donnant {}"),
    "linear predictor": ("Linear predictor", "Prédicteur linéaire"),
    "probability that": ("Probability that {} = {}", "Probabilité que {} = {}"),
    "probability of": ("Probability of {}", "Probabilité de {}"),
    "class": ("class {}", "la classe {}"),
    "proportion": ("Proportion of {}", "Proportion de {}"),
    "prediction": ("Predicted value", "Valeur prédite"),
    "predicted": ("Predicted {}", "Valeur prédite de {}"),
    "target": ("target {}", "la cible {}"),
    "transformed back": (
        "Transformed back from {}: a typical value, and not the mean.",
        "Déduite de {}\u00a0: une valeur typique, et non la moyenne.",
    ),
    "per unit": ("{} per unit of {}", "{} par unité de {}"),
    "exposure": ("exposure", "l’exposition"),
    "no offset": ("{}, at an offset of 0", "{}, pour un décalage nul"),
    "hazard": ("Relative hazard", "Risque instantané relatif"),
    "against the mean": (
        "{} The hazard is relative to that of a case with the mean linear predictor.",
        "{} Le risque instantané est rapporté à celui d’un cas de prédicteur linéaire moyen.",
    ),
    "survival at": ("Survival at {}", "Survie à {}"),
    "risk by": ("Risk by {}", "Risque cumulé à {}"),
    "cox": ("Cox model of the time to an event.", "Modèle de Cox du délai avant un événement."),
    "cox of": ("Cox model of the time to the event “{}”.", "Modèle de Cox du délai avant l’événement « {} »."),
    "between levels": (
        "For a value of `{}` between those drawn, interpolate between the points of the two nearest rows.",
        "Pour une valeur de `{}` entre celles du tracé, interpoler entre les points des deux lignes voisines.",
    ),
    "only levels": (
        "The rows hold only for the values of `{}` that are drawn.",
        "Les lignes ne valent que pour les valeurs de `{}` du tracé.",
    ),
}


def say(key: str, *parts: Words) -> Phrase:
    """Return a phrase in both languages. A part may itself be a phrase."""
    english, french = _PHRASES[key]
    english_parts = [part if isinstance(part, str) else part["en"] for part in parts]
    french_parts = [part if isinstance(part, str) else part["fr"] for part in parts]
    return {"en": english.format(*english_parts), "fr": french.format(*french_parts)}
