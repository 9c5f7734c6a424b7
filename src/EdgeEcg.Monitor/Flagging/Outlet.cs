using EdgeEcg.Analysis;
using EdgeEcg.Formats.Flagged;
using EdgeEcg.Formats.Status;

namespace EdgeEcg.Monitor.Flagging;

/// <summary>
/// Carries out a policy's decisions: it gives them the ids and dates that a policy has no way to know.
/// </summary>
/// <param name="position">The frames seen so far.</param>
internal sealed class Outlet(Switchboard board, Tape tape, Action<Episode> onEpisode, Func<long> position)
{
    private readonly RecordMaker _maker = new(tape, board.Settings, board.TimeAt);
    private readonly string _streamId = FlaggedRecord.NewId();

    public long Position => position();

    /// <summary>Counted back from now, since the clock may have been put right since then.</summary>
    public DateTimeOffset TimeOf(long frame) =>
        board.TimeAt(Position).AddSeconds(-SampleClock.Seconds(Position - frame));

    public void Carry(Decision decision)
    {
        if (decision.Bookmark is { } stretch)
        {
            tape.Bookmark(stretch);
        }

        foreach (var flag in decision.Flags)
        {
            // The wearer is told first, as neither disk nor link may work.
            if (flag.Urgency == Urgency.Urgent)
            {
                board.Update(now => now with { Urgent = new UrgentAlert(flag.Kind, TimeOf(Position)) });
            }

            var episodeId = flag.Episode is { } number ? IdOf(number) : null;
            board.Tell(_maker.Make(flag, Position) with { EpisodeId = episodeId });
        }

        foreach (var episode in decision.Ended)
        {
            onEpisode(episode);
            board.Tell(AccountOf(episode));
        }
    }

    private static double? Whole(double? value) =>
        value is { } known && double.IsFinite(known) ? Math.Round(known) : null;

    private string IdOf(int episode) => $"{_streamId}-{episode}";

    private EpisodeAccount AccountOf(Episode episode) => new()
    {
        Id = IdOf(episode.Number),
        Kind = episode.Kind,
        Start = TimeOf(episode.Stretch.Start),
        Seconds = episode.Stretch.Seconds,
        Urgent = episode.Urgent,
        Sent = episode.Sent,
        Reason = episode.Reason,
        SlowestBpm = Whole(episode.SlowestBpm),
        FastestBpm = Whole(episode.FastestBpm),
        StMicrovolts = Whole(episode.StMicrovolts),
    };
}
