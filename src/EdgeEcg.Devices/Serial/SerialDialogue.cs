using System.Text;
using EdgeEcg.Devices.Acquisition;

namespace EdgeEcg.Devices.Serial;

/// <summary>Talks to a board and listens to it, and keeps the stream going while it waits.</summary>
internal sealed class SerialDialogue(ISerialLine line, IHostClock clock, Timeline timeline, CancellationToken stop)
{
    private const double PollS = 0.01;

    // A HackEEG takes over 1.1 s to reset, and nearly 3 s to boot.
    private const double ReplyS = 5;
    private const double SilenceS = 2;

    // A longer poll is the host's own stall, which is not the board's silence.
    private const double LongestPollS = 0.1;
    private const int LongestReply = 1024;

    private readonly byte[] _bytes = new byte[4096];
    private string _heard = "";

    public void Say(string text) => line.Write(text);

    public void Rest(double seconds) => new AttendedClock(clock, timeline).Sleep(seconds, stop);

    /// <summary>Waits for the first reply that makes sense, and skips all before it. Null when none comes.</summary>
    public T? Await<T>(string ending, Func<string, T?> understand)
        where T : class
    {
        for (var waitedS = 0.0; waitedS < ReplyS; waitedS += Pause())
        {
            _heard += Encoding.Latin1.GetString(_bytes, 0, line.Read(_bytes));
            while (_heard.IndexOf(ending, StringComparison.Ordinal) is >= 0 and var end)
            {
                (var reply, _heard) = (understand(_heard[..end]), _heard[(end + ending.Length)..]);
                if (reply is not null)
                {
                    return reply;
                }
            }

            _heard = _heard[Math.Max(0, _heard.Length - LongestReply)..];
            timeline.Wait(clock.NowS);
        }

        return null;
    }

    /// <summary>Hands over all that comes, until it is stopped or no sample has come for 2 s.</summary>
    public void Listen(BytesHandler take, LinkFaults faults)
    {
        var (barrenS, barrenBytes) = (0.0, 0L);
        while (barrenS < SilenceS)
        {
            var count = line.Read(_bytes);
            if (take(_bytes.AsSpan(0, count), clock.NowS))
            {
                (barrenS, barrenBytes) = (0, 0);
            }
            else if (barrenS > PollS * 2)
            {
                timeline.Wait(clock.NowS);
            }

            barrenBytes += barrenS > PollS * 2 ? count : 0;
            barrenS += Pause();
        }

        throw (barrenBytes > 0 ? faults.Garbled : faults.Silent).ToException();
    }

    private double Pause()
    {
        var beforeS = clock.NowS;
        clock.Sleep(PollS, stop);
        return Math.Min(clock.NowS - beforeS, LongestPollS);
    }
}
