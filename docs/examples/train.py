"""Trains a tiny edge detector on generated pictures, and prints its ODS after each epoch."""
import torch

import pottsbench


def pictures(count: int) -> tuple[torch.Tensor, torch.Tensor]:
    """Returns noisy pictures of a bright rectangle, and the rectangles' outlines."""
    shapes, outlines = torch.zeros(2, count, 1, 96, 96)
    for shape, outline in zip(shapes, outlines):
        top, left, height, width = torch.randint(12, 42, (4,)).tolist()
        shape[0, top:top + height, left:left + width] = 1
        outline[0] = shape[0]
        outline[0, top + 1:top + height - 1, left + 1:left + width - 1] = 0
    return shapes + 0.3 * torch.randn_like(shapes), outlines


torch.manual_seed(0)
images, outlines = pictures(64)
val_images, val_outlines = pictures(10)
net = torch.nn.Sequential(torch.nn.Conv2d(1, 8, 5, padding=2), torch.nn.ReLU(), torch.nn.Conv2d(8, 1, 5, padding=2))
optimizer = torch.optim.Adam(net.parameters(), lr=0.01)
loss = torch.nn.BCEWithLogitsLoss(pos_weight=torch.tensor(10.0))

meter = pottsbench.Evaluator(truth=dict(enumerate(val_outlines)), nms=True, max_dist=0.015)
for epoch in range(1, 5):
    for batch, target in zip(images.split(2), outlines.split(2)):
        optimizer.zero_grad()
        loss(net(batch), target).backward()
        optimizer.step()

    for number, image in enumerate(val_images):
        meter.update(number, net(image).sigmoid())
    print(f"epoch {epoch}: ODS {meter.compute().ods:.2f}")
    meter.reset()
