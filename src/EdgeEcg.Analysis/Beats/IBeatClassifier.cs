using EdgeEcg.Signals;

namespace EdgeEcg.Analysis.Beats;

/// <summary>
/// Gives a class to each peak of one stream, in order and within <see cref="BeatFinder.LongestWaitFrames"/>.
/// </summary>
internal interface IBeatClassifier
{
    /// <summary>Takes the next frames, unfiltered: with electrode offsets, and NaN where samples are missing.</summary>
    void Push(ReadOnlySpan<Frame> frames);

    /// <summary>
    /// Takes the peaks found since the last call, and reports the beats that can now be decided. It is called at the
    /// same places of the stream, however that is cut into blocks.
    /// </summary>
    /// <param name="atEnd">The stream has ended, and every beat must be reported.</param>
    void Decide(ReadOnlySpan<long> peaks, bool atEnd, Action<Beat> onBeat);
}
