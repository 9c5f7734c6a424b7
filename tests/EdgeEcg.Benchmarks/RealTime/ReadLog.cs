namespace EdgeEcg.Benchmarks.RealTime;

/// <summary>What the chip sees of its host. The reading thread fills it, and allocates nothing for that.</summary>
internal sealed class ReadLog(int mostReads)
{
    private readonly float[] _delaysMs = new float[mostReads];
    private int _reads;
    private int _unread;
    private double _oldestUnreadS;
    private int _collections;
    private TimeSpan _paused;

    /// <summary>The conversions that the next one overwrote.</summary>
    public int Overwritten { get; private set; }

    /// <summary>Those of them that a collection's pause coincided with.</summary>
    public int OverwrittenInPauses { get; private set; }

    public int Collections { get; private set; }

    public TimeSpan LongestPause { get; private set; }

    /// <summary>From the oldest unread DRDY to each read, in rising order.</summary>
    public float[] DelaysMs() => [.. _delaysMs.Take(_reads).Order()];

    public void NoteConversion(double atS) => _oldestUnreadS = _unread++ == 0 ? atS : _oldestUnreadS;

    public void NoteRead(double atS)
    {
        // The stream begins with its first read, so nothing before that is missing from it.
        var overwritten = _reads == 0 ? 0 : Math.Max(0, _unread - 1);
        if (GC.CollectionCount(0) is var collections && collections != _collections)
        {
            var paused = GC.GetTotalPauseDuration();
            if (_reads > 0)
            {
                Collections += collections - _collections;
                OverwrittenInPauses += overwritten;
                LongestPause = paused - _paused > LongestPause ? paused - _paused : LongestPause;
            }

            (_collections, _paused) = (collections, paused);
        }

        if (_unread > 0 && _reads < _delaysMs.Length)
        {
            _delaysMs[_reads++] = (float)(1000 * (atS - _oldestUnreadS));
        }

        (Overwritten, _unread) = (Overwritten + overwritten, 0);
    }
}
