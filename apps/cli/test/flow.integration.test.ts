import { expect, test } from 'vitest';

import { sharedData } from '#test-support/paths';
import { runLimpid } from '#test-support/run-limpid';

/** The authors' own code gave these scores, with the same weights and 12 iterations. */
test.each([
  ['middlebury/RubberWhale', ['frame10.png', 'frame11.png', 'flow10.flo'], 0.3199, 0.005, 222_970],
  ['sintel', ['frame_0001.png', 'frame_0002.png', 'frame_0001.flo'], 0.2422, 0.005, 446_464],
  ['flyingchairs', ['00001_img1.ppm', '00001_img2.ppm', '00001_flow.flo'], 1.1367, 0.005, 196_608],
  ['kitti', ['frame1.png', 'frame2.png', 'flow_gt.png'], 8.7623, 0.05, 75_453],
])(
  'the authors’ small RAFT scores on %s as it does for them',
  (folder, files, epe, within, pixels) => {
    const [first, second, truth] = files.map((name) => sharedData('flow', folder, name));
    const flags = ['--model', sharedData('weights', 'raft-small.pth'), '--iters', '12', '--json'];
    const scores = JSON.parse(runLimpid(['flow', first, second, '--gt', truth, ...flags]).stdout);

    expect(scores.pixels).toBe(pixels);
    expect(Math.abs(scores.epe - epe)).toBeLessThan(within);
  },
);

/** The bounds are the scores of OpenCV's DIS. */
test.each([
  ['middlebury/RubberWhale', ['frame10.png', 'frame11.png', 'flow10.flo'], 0.22],
  ['sintel', ['frame_0001.png', 'frame_0002.png', 'frame_0001.flo'], 0.29],
])('the bundled model beats DIS on %s', (folder, files, bound) => {
  const [first, second, truth] = files.map((name) => sharedData('flow', folder, name));
  const { epe } = JSON.parse(runLimpid(['flow', first, second, '--gt', truth, '--json']).stdout);
  expect(epe).toBeLessThan(bound);
});
