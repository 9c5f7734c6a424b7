using System.CommandLine;
using EdgeEcg.Formats;
using EdgeEcg.Signals;

namespace EdgeEcg.Cli;

/// <summary>What came of one recording: a result, or the fault of its file.</summary>
internal sealed record Outcome<T>(string Path, T? Result, string? Fault)
    where T : class
{
    public string Name => Recordings.NameOf(Path);
}

/// <summary>Works through recordings on all cores, with a progress bar. One bad file does not stop the rest.</summary>
internal sealed class Batch(ParseResult parsed, string label) : IDisposable
{
    private readonly ProgressBar _bar = new(parsed.InvocationConfiguration.Error, label);
    private double _done;

    public int ExitCode { get; private set; } = Cli.ExitCode.Done;

    /// <summary>
    /// Runs a command's body, and turns a file fault that ends it into a message. Returns the exit code.
    /// </summary>
    public static int Guarded(ParseResult parsed, string label, Action<Batch> body)
    {
        using var batch = new Batch(parsed, label);
        try
        {
            body(batch);
            return batch.ExitCode;
        }
        catch (Exception fault) when (Recordings.IsFileFault(fault))
        {
            batch.Warn(fault.Message);
            return Cli.ExitCode.Failed;
        }
    }

    /// <summary>
    /// Gives each recording to <paramref name="work"/>, and yields the outcomes in the order of the paths.
    /// </summary>
    public IEnumerable<Outcome<T>> Run<T>(IEnumerable<string> paths, Func<string, IRecording, T> work)
        where T : class
    {
        var inputs = paths.SelectMany(Expand).ToList();
        var outcomes = InOrder.OnAllCores(inputs, input => input.Fault is null
            ? Attempt(input.Path, work, inputs.Count)
            : new Outcome<T>(input.Path, null, input.Fault));
        foreach (var outcome in outcomes)
        {
            ExitCode = outcome.Fault is null ? ExitCode : Cli.ExitCode.Failed;
            yield return outcome;
        }
    }

    /// <summary>As <see cref="Run"/>, with each fault printed and left out.</summary>
    public IEnumerable<Outcome<T>> Successes<T>(IEnumerable<string> paths, Func<string, IRecording, T> work)
        where T : class
    {
        foreach (var outcome in Run(paths, work))
        {
            if (outcome.Fault is null)
            {
                yield return outcome;
            }
            else
            {
                Warn(outcome.Fault);
            }
        }
    }

    public void Print(string line) => _bar.WriteLine(parsed.InvocationConfiguration.Output, line);

    public void Warn(string line) => _bar.WriteLine(parsed.InvocationConfiguration.Error, $"edge-ecg: {line}");

    public void Dispose() => _bar.Dispose();

    private static IEnumerable<Input> Expand(string path)
    {
        try
        {
            return Recordings.Find(path) is { Count: > 0 } found
                ? found.Select(file => new Input(file, null))
                : [new(path, $"There is no recording in {path}.")];
        }
        catch (Exception fault) when (Recordings.IsFileFault(fault))
        {
            return [new(path, fault.Message)];
        }
    }

    private Outcome<T> Attempt<T>(string path, Func<string, IRecording, T> work, int total)
        where T : class
    {
        try
        {
            using var recording = new Watched(
                Recordings.Open(path, ReadingFlags.Of(parsed)), share => Advance(share / total));
            var result = work(path, recording);
            recording.Warnings.ToList().ForEach(Warn);
            return new(path, result, null);
        }
        catch (Exception fault) when (Recordings.IsFileFault(fault))
        {
            return new(path, null, fault.Message);
        }
        catch (Exception bug) when (bug is not OperationCanceledException)
        {
            Warn(bug.ToString());
            return new(path, null, $"{Path.GetFileName(path)} met a bug in EdgeEcg: {bug.Message}");
        }
    }

    private void Advance(double share)
    {
        if (_bar.IsOnTerminal)
        {
            lock (_bar)
            {
                _bar.Report(_done += share);
            }
        }
    }

    private sealed record Input(string Path, string? Fault);

    /// <summary>Tells what share of a recording each read was.</summary>
    private sealed class Watched(IRecording inner, Action<double> onRead) : IRecording
    {
        public double RateHz => inner.RateHz;

        public long Length => inner.Length;

        public IReadOnlyList<string> ChannelNames => inner.ChannelNames;

        public Patient Patient => inner.Patient;

        public DateTime? Start => inner.Start;

        public IReadOnlyList<string> Warnings => inner.Warnings;

        public int Read(Span<float> microvolts)
        {
            var count = inner.Read(microvolts);
            onRead((double)count / Math.Max(1, Length));
            return count;
        }

        public void Dispose() => inner.Dispose();
    }
}
