namespace EdgeEcg.Monitor.Storing;

/// <summary>Keeps the wearer's urgent warning over a restart, which must not pass for "all is well again".</summary>
internal sealed class AlertKeeper
{
    private const string NoteId = "present";

    private readonly Lock _lock = new();
    private readonly Switchboard _board;
    private readonly DeviceStore _store;
    private UrgentAlert? _noted;

    public AlertKeeper(Switchboard board, DeviceStore store)
    {
        (_board, _store) = (board, store);
        if (store.Notes.Read(NoteKinds.Alert) is [var (alert, dating), ..])
        {
            _noted = alert;
            var age = store.Clock.Now - store.Clock.Correct(alert.RaisedAt, dating).At;
            if (age < UrgentAlert.Lingers)
            {
                board.Update(now => now with { Urgent = alert });
            }
        }

        board.Changed += Note;
        Note();
    }

    private void Note()
    {
        lock (_lock)
        {
            var alert = _board.Condition.Urgent;
            if (alert == _noted)
            {
                return;
            }

            _noted = alert;
            if (alert is null)
            {
                _store.Notes.Remove(NoteKinds.Alert, NoteId);
            }
            else
            {
                _store.Notes.Put(NoteKinds.Alert, NoteId, new(alert, _store.Clock.DatingOf(alert.RaisedAt)));
            }
        }
    }
}
