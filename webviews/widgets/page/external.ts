/** An external widget is framed by this page, whose policy allows only its origin. Messages pass both ways. */
export function showExternal(url: string): void {
  const frame = Object.assign(document.createElement('iframe'), { src: url, title: 'Widget' });
  frame.style.cssText = 'position: fixed; inset: 0; width: 100%; height: 100%; border: 0';
  addEventListener('message', ({ source, data }) => {
    if (source === frame.contentWindow) parent.postMessage(data, '*');
    else if (source === parent) frame.contentWindow?.postMessage(data, '*');
  });
  document.body.append(frame);
}
