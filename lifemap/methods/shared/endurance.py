"""The endurance limit of a material that has none of its own."""

from lifemap.data.notice import Notice
from lifemap.materials.material import Material


def estimated_limit(material: Material, warnings: list[Notice]) -> float:
    """The endurance limit, or its estimate for steel: half the ultimate, up to 700 MPa."""
    if material.endurance_limit is not None:
        return material.endurance_limit
    (ultimate,) = material.need("An estimated endurance limit", "ultimate")
    if material.unlike_steel or material.brittle:
        material.need("The estimate holds for ductile steel only, so this job", "endurance_limit")
    limit = min(0.5 * ultimate, 700.0)
    message = f"The endurance limit of {material.title}, {limit:g} MPa, is an estimate for steel."
    warnings.append(Notice("estimated-data", message, {"endurance_limit": limit}))
    return limit
