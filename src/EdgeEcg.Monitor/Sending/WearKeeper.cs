using EdgeEcg.Formats.Status;
using EdgeEcg.Monitor.Settings;
using EdgeEcg.Monitor.Storing;

namespace EdgeEcg.Monitor.Sending;

/// <summary>Takes up what the clinic says of the wearer, and remembers it for a restart without a network.</summary>
internal sealed class WearKeeper
{
    private const string NoteId = "present";

    // The pipeline takes its orders with each block of frames. A minute later, its own file is written too.
    private const int WindowsToForget = 6;

    private readonly Switchboard _board;
    private readonly DeviceStore _store;
    private readonly Lock _lock = new();
    private readonly DiskLane _erasing;
    private volatile Wear _wear;
    private int _windows;

    /// <summary>Puts what was remembered in force, so it comes before the first frame.</summary>
    public WearKeeper(Switchboard board, DeviceStore store)
    {
        (_board, _store, _wear) = (board, store, Stored(store));
        _erasing = new DiskLane(store.Patience);
        board.WindowJudged += _ => Interlocked.Increment(ref _windows);
        if (_wear.IsNew)
        {
            ForgetWearerBefore();
        }

        if (_wear.Limits.Count > 0)
        {
            board.Post(new Order.SetLimits(_wear.Limits));
        }

        ShowMessages();
    }

    /// <summary>The wear id has changed.</summary>
    public event Action? Changed;

    public string? WearId => _wear.WearId;

    public static Wear Stored(DeviceStore store) =>
        store.Notes.Read(NoteKinds.Wear).FirstOrDefault() ?? new(new Dictionary<string, double>(), []);

    public void TakeUp(StatusReply reply)
    {
        lock (_lock)
        {
            var before = _wear;
            var isAnother = reply.WearId is not null && before.LastWearId is not null
                && reply.WearId != before.LastWearId;
            var limitsDiffer = reply.Limits.Count != before.Limits.Count || reply.Limits.Except(before.Limits).Any();
            if (!limitsDiffer && reply.WearId == before.WearId && reply.Messages.SequenceEqual(before.Messages))
            {
                return;
            }

            // A health worker's phones are the device's, whomever it is assigned to.
            if (before.WearId is not null && reply.WearId != before.WearId && _board.Settings.Profile == Profile.Home)
            {
                UnpairPhones();
            }

            if (isAnother)
            {
                ForgetWearerBefore();
            }

            if (limitsDiffer || isAnother)
            {
                _board.Post(new Order.SetLimits(reply.Limits));
            }

            var isNew = before.IsNew || isAnother;
            Remember(new(reply.Limits, reply.Messages, reply.WearId, reply.WearId ?? before.LastWearId, isNew));
            ShowMessages();
            if (reply.WearId != before.WearId)
            {
                Changed?.Invoke();
            }
        }
    }

    /// <summary>Notes when the wearer before is surely forgotten. Until then, a restart forgets once more.</summary>
    public void Check()
    {
        lock (_lock)
        {
            if (_wear.IsNew && Volatile.Read(ref _windows) >= WindowsToForget)
            {
                Remember(_wear with { IsNew = false });
            }
        }
    }

    private void Remember(Wear wear) => _store.Notes.Put(NoteKinds.Wear, NoteId, _wear = wear);

    private void ShowMessages()
    {
        var messages = _wear.Messages;
        _board.Update(now => now with { Messages = messages });
    }

    private void ForgetWearerBefore()
    {
        Volatile.Write(ref _windows, 0);
        _board.Post(new Order.NewPatient());
        if (!TryErase("ring", _store.Ring.Clear))
        {
            // The restart that a failing disk needs must try again.
            Volatile.Write(ref _windows, int.MinValue);
        }
    }

    // Before the end of the wear is noted, so that a kill in between has the clinic tell of it again.
    private void UnpairPhones()
    {
        _board.TellWearEnded();
        var path = StateFolder.PairingsIn(_board.Settings.State);
        TryErase("paired phones", () =>
        {
            if (File.Exists(path))
            {
                File.Delete(path);
                _board.Warn("The clinic has ended the wear period, so all phones are unpaired.");
            }
        });
    }

    private bool TryErase(string what, Action erase)
    {
        try
        {
            _erasing.Run(erase);
            return true;
        }
        catch (Exception fault) when (StateFolder.IsDiskFault(fault))
        {
            _board.Warn($"The {what} of the wearer before could not be erased. {fault.Message}");
            return false;
        }
    }
}
