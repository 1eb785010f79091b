// Two things that wgpu cannot be told to ask of the browser.

export function adjustRequests(): void {
  if (!("gpu" in navigator)) return;
  const requestAdapter = navigator.gpu.requestAdapter.bind(navigator.gpu);
  navigator.gpu.requestAdapter = async (options): Promise<GPUAdapter | null> => {
    // A laptop would offer its weaker GPU.
    const adapter = await requestAdapter({ ...options, powerPreference: "high-performance" });
    if (!adapter) return null;
    const requestDevice = adapter.requestDevice.bind(adapter);
    // wgpu names every limit that it knows, and a browser refuses any that it does not.
    adapter.requestDevice = (descriptor): Promise<GPUDevice> => {
      const known = Object.entries(descriptor?.requiredLimits ?? {}).filter(
        ([name]) => name in adapter.limits,
      );
      return requestDevice({ ...descriptor, requiredLimits: Object.fromEntries(known) });
    };
    return adapter;
  };
}
