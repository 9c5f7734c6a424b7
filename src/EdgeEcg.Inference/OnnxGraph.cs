using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using EdgeEcg.Inference.Inputs;
using Microsoft.ML.OnnxRuntime;

namespace EdgeEcg.Inference;

/// <summary>
/// One network on ONNX Runtime, with telemetry off. It runs on the caller's thread, so there is no pool that could
/// spin, and several threads may call it at once. Nothing else loads the runtime.
/// </summary>
internal sealed partial class OnnxGraph : IDisposable
{
    internal const string TelemetrySwitch = "ORT_DISABLE_TELEMETRY";

    private static readonly Lock Starting = new();

    private readonly ConcurrentBag<BoundBuffers> _idle = [];
    private readonly InferenceSession _session;
    private readonly RunOptions _run;

    public OnnxGraph(byte[] graph, Action<SessionOptions>? adjust = null)
    {
        StartRuntime();
        using var options = new SessionOptions
        {
            IntraOpNumThreads = 1,
            InterOpNumThreads = 1,
            LogSeverityLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
        };
        adjust?.Invoke(options);
        _session = new InferenceSession(graph, options);
        _run = new RunOptions();
    }

    public IReadOnlyList<string> InputNames => _session.InputNames;

    public IReadOnlyList<string> OutputNames => _session.OutputNames;

    /// <summary>The size of one axis of an output, or −1 when it is free.</summary>
    public int OutputSize(string name, int axis) => _session.OutputMetadata[name].Dimensions.ElementAtOrDefault(axis);

    /// <summary>Runs a batch of one, on inputs in the order of <see cref="InputNames"/>.</summary>
    public Dictionary<string, float[]> Run(IReadOnlyList<InputTensor> inputs)
    {
        if (!_idle.TryTake(out var buffers) || !buffers.Fit(inputs))
        {
            buffers?.Dispose();
            buffers = new BoundBuffers(_session, inputs);
        }

        try
        {
            return buffers.Run(_run, inputs);
        }
        finally
        {
            _idle.Add(buffers);
        }
    }

    public void Dispose()
    {
        while (_idle.TryTake(out var buffers))
        {
            buffers.Dispose();
        }

        _run.Dispose();
        _session.Dispose();
    }

    private static void StartRuntime()
    {
        lock (Starting)
        {
            TurnTelemetryOff();

            // On a Pi it would warn, as it starts, that it cannot make out the GPU.
            var quiet = new EnvironmentCreationOptions
            {
                logId = "edge-ecg",
                logLevel = OrtLoggingLevel.ORT_LOGGING_LEVEL_FATAL,
            };
            var runtime = OrtEnv.IsCreated ? OrtEnv.Instance() : OrtEnv.CreateInstanceWithOptions(ref quiet);
            runtime.DisableTelemetryEvents();
        }
    }

    /// <summary>
    /// The native library reads the switch as it starts, and would otherwise report to its maker before any API call
    /// could stop it. On Unix .NET keeps its own copy of the environment, so the C library's must be set too.
    /// </summary>
    private static void TurnTelemetryOff()
    {
        Environment.SetEnvironmentVariable(TelemetrySwitch, "1");
        if (!OperatingSystem.IsWindows() && SetEnv(TelemetrySwitch, "1", overwrite: 1) != 0)
        {
            throw new InvalidOperationException("ONNX Runtime's telemetry could not be turned off.");
        }
    }

    [LibraryImport("libc", EntryPoint = "setenv", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int SetEnv(string name, string value, int overwrite);
}
