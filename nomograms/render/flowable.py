"""A scene as part of a reportlab document."""

from reportlab.platypus import Flowable

from nomograms.render.pdf import paint
from nomograms.scene.marks import PT
from nomograms.scene.sheet import Scene


class SceneFlowable(Flowable):
    def __init__(self, scene: Scene) -> None:
        super().__init__()
        self.scene, self.width, self.height, self.hAlign = scene, scene.width / PT, scene.height / PT, "CENTER"

    def draw(self) -> None:
        paint(self.canv, self.scene)
