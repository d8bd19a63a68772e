// React components and hooks for the browser. Their styles are in `@limpid/web/theme.css`.
export { AppBar } from './app-bar.js';
export { Button, type ButtonProps, IconButton, type IconButtonProps } from './button.js';
export { CompareViewer, type CompareViewerProps } from './compare-viewer.js';
export { Dialog, type DialogProps } from './dialog.js';
export { Notice, type NoticeProps } from './notice.js';
export { request, RequestError, requestJson, type RequestOptions } from './request.js';
export { type Hotkeys, useHeldKey, useHotkeys } from './use-hotkeys.js';
export { useView, type View, viewHotkeys } from './use-view.js';
export type { Point, Rectangle, Size } from './view-geometry.js';
export { Viewer, type ViewerProps, type ViewerTool } from './viewer.js';
export { ZoomControls } from './zoom-controls.js';
