using System.Diagnostics;

namespace EdgeEcg.Cli;

/// <summary>
/// A bar on the terminal's last line, once work has taken a second. It draws nothing into a pipe or a file, and
/// steps aside for results, which may go to the same terminal.
/// </summary>
internal sealed class ProgressBar(TextWriter error, string label) : IDisposable
{
    private const int Width = 30;
    private const string ClearLine = "\r\e[K";

    private readonly Stopwatch _clock = Stopwatch.StartNew();
    private readonly Lock _lock = new();
    private TimeSpan _nextDraw = TimeSpan.FromSeconds(1);
    private bool _drawn;

    public bool IsOnTerminal { get; } = error == Console.Error && !Console.IsErrorRedirected;

    /// <summary>Tells how much of the work is done, from 0 to 1.</summary>
    public void Report(double done)
    {
        if (!IsOnTerminal || _clock.Elapsed < _nextDraw || done <= 0)
        {
            return;
        }

        lock (_lock)
        {
            done = Math.Min(done, 1);
            var left = _clock.Elapsed.TotalSeconds * (1 - done) / done;
            error.Write(
                $"{ClearLine}{label} [{new string('#', (int)(done * Width)),-Width}] {done:0 %}, {left:0} s left");
            (_drawn, _nextDraw) = (true, _clock.Elapsed + TimeSpan.FromSeconds(0.1));
        }
    }

    /// <summary>Prints a line without tearing the bar.</summary>
    public void WriteLine(TextWriter writer, string line)
    {
        lock (_lock)
        {
            Dispose();
            writer.WriteLine(line);
        }
    }

    public void Dispose()
    {
        if (_drawn)
        {
            error.Write(ClearLine);
            _drawn = false;
        }
    }
}
