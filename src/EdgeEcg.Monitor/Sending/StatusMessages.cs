using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Monitor.Sending;

/// <summary>Sends the status with the accounts that wait, and forgets those once the clinic has replied.</summary>
/// <param name="describe">The status as it is now, without accounts.</param>
internal sealed class StatusMessages(
    DeviceStore store, IClinicLink link, Func<DeviceStatus> describe, Action<string> warn, TimeProvider time)
{
    // Accounts that the clinic has refused. They stay on disk, and are offered again by the next run.
    private readonly HashSet<string> _refused = [];
    private int _mostAccounts = StatusJson.MostEpisodes;

    public Action<StatusReply> OnReply { get; init; } = _ => { };

    /// <summary>Sends one status, or more while accounts are left. Returns the failure, if any.</summary>
    public async Task<Delivery?> SendAsync(CancellationToken cancellation)
    {
        for (var replied = false; ; replied = true)
        {
            // The clinic keeps an account as it first hears it, so the first reply must tell the time.
            var status = replied || store.Clock.IsConfirmed ? WithAccounts(describe()) : describe();
            var ids = IdsIn(status);
            if (replied && ids.Count == 0)
            {
                return null;
            }

            var delivery = await link.ReportAsync(status, cancellation);
            if (delivery.Reply is { } reply)
            {
                Forget(status);
                _mostAccounts = Math.Min(2 * _mostAccounts, StatusJson.MostEpisodes);
                OnReply(reply);
            }
            else if (delivery.Outcome == DeliveryOutcome.Refused && ids.Count > 1)
            {
                _mostAccounts = ids.Count / 2;
            }
            else if (delivery.Outcome == DeliveryOutcome.Refused && ids is [var culprit])
            {
                // Only a status that passes without it shows that the account is at fault.
                var bare = await link.ReportAsync(describe(), cancellation);
                if (bare.Reply is null)
                {
                    return bare;
                }

                _refused.Add(culprit);
                warn($"The clinic refused account {culprit} ({delivery.Why}). It stays on the device.");
                OnReply(bare.Reply);
            }
            else
            {
                return delivery;
            }
        }
    }

    /// <summary>As <see cref="SendAsync"/>, for someone who waits: it retries closely, and says a failure.</summary>
    public async Task SendLastAsync(CancellationToken cancellation)
    {
        for (var failures = 1; await SendAsync(cancellation) is { } failure; failures++)
        {
            var mayPass = failure.Outcome is DeliveryOutcome.Interrupted or DeliveryOutcome.Busy
                || (failure.Outcome == DeliveryOutcome.Faulted && failures < Backoff.LastTries / 2);
            if (!mayPass || Backoff.BeforeLastTry(failures, Backoff.Honoured(failure.RetryAfter)) is not { } gap)
            {
                warn($"Cannot send the status: {failure.Why}.");
                return;
            }

            await Task.Delay(gap, time, cancellation);
        }
    }

    private static List<string> IdsIn(DeviceStatus status) =>
    [
        .. status.Answers.Select(answer => answer.RequestId),
        .. status.Summaries.Select(summary => summary.Id),
        .. status.Episodes.Select(episode => episode.Id),
    ];

    private DeviceStatus WithAccounts(DeviceStatus status)
    {
        var room = _mostAccounts;
        status.Answers = Take(NoteKinds.Answers, answer => answer.RequestId, room);
        status.Summaries =
        [
            .. from dated in Take(NoteKinds.Summaries, dated => dated.Item.Id, StatusJson.MostSummaries)
               let date = store.Clock.Correct(dated.Item.Start, dated.Dating)
               select dated.Item with { Start = date.At, TimeUnsure = date.Unsure },
        ];
        status.Episodes =
        [
            .. from dated in Take(NoteKinds.Episodes, dated => dated.Item.Id, StatusJson.MostEpisodes)
               let date = store.Clock.Correct(dated.Item.Start, dated.Dating)
               select dated.Item with { Start = date.At, TimeUnsure = date.Unsure },
        ];
        return status;

        List<T> Take<T>(NoteKind<T> kind, Func<T, string> idOf, int most)
        {
            var taken = store.Notes.Read(kind, most + _refused.Count).Where(item => !_refused.Contains(idOf(item)))
                .Take(Math.Min(most, room)).ToList();
            room -= taken.Count;
            return taken;
        }
    }

    private void Forget(DeviceStatus sent)
    {
        Remove(NoteKinds.Answers, sent.Answers.Select(answer => answer.RequestId));
        Remove(NoteKinds.Summaries, sent.Summaries.Select(summary => summary.Id));
        Remove(NoteKinds.Episodes, sent.Episodes.Select(episode => episode.Id));

        void Remove<T>(NoteKind<T> kind, IEnumerable<string> ids)
        {
            foreach (var id in ids)
            {
                store.Notes.Remove(kind, id);
            }
        }
    }
}
