using EdgeEcg.Monitor.Storing.Ring;
using EdgeEcg.Monitor.Timekeeping;

namespace EdgeEcg.Monitor.Storing;

/// <summary>A state folder in use: its outbox, its ring, and the clock by which both are dated.</summary>
internal sealed class DeviceStore : IDisposable
{
    public const string ReserveName = "reserve";

    // About fifty records.
    private const long ReserveBytes = 8 << 20;
    private const int MostBoots = 500;

    private readonly string _folder;
    private readonly Action<string> _warn;
    private readonly bool _isHeld;
    private int _damaged;

    /// <param name="isHeld">Whether the caller has claimed the folder. If not, a monitor may be using it.</param>
    public DeviceStore(string folder, MachineClock machine, Action<string> warn, bool isHeld, TimeSpan? patience = null)
    {
        (_folder, _warn, _isHeld, Patience) = (folder, warn, isHeld, patience);
        Ring = new RingStore(Path.Combine(folder, RingStore.FolderName), () => StateFolder.FreeBytes(folder));
        Outbox = new Outbox(folder, new(() => isHeld ? null : StateFolder.Claim(folder), OnMended, MakeRoom, patience));
        var boots = Notes.Read(NoteKinds.Boots);
        foreach (var forgotten in boots.SkipLast(MostBoots))
        {
            Notes.Remove(NoteKinds.Boots, forgotten.Id);
        }

        Clock = new DeviceClock(machine, boots);
    }

    /// <summary>A disk that takes longer over one job counts as failing. Null waits for as long as it takes.</summary>
    public TimeSpan? Patience { get; }

    public Outbox Outbox { get; }

    public Notes Notes => Outbox.Notes;

    public RingStore Ring { get; }

    public DeviceClock Clock { get; }

    /// <summary>Records that damage to the outbox has cost since this was opened.</summary>
    public int Damaged => Volatile.Read(ref _damaged);

    /// <summary>Episodes, summaries and answers that the clinic has not had.</summary>
    public bool AccountsWait => Notes.Read(NoteKinds.Episodes, 1).Count + Notes.Read(NoteKinds.Summaries, 1).Count
        + Notes.Read(NoteKinds.Answers, 1).Count > 0;

    private string ReservePath => Path.Combine(_folder, ReserveName);

    public void NoteBoot()
    {
        var boot = Clock.Boot;
        Notes.Put(NoteKinds.Boots, boot.Id, boot);
    }

    /// <summary>Sets disk aside, without writing it, for the day when something else has taken all the rest.</summary>
    public void KeepReserve()
    {
        try
        {
            if (!File.Exists(ReservePath) && StateFolder.FreeBytes(_folder) > 2 * ReserveBytes)
            {
                using var reserve = StateFolder.CreatePrivate(ReservePath, ReserveBytes);
                reserve.SetLength(ReserveBytes);
            }
        }
        catch (Exception fault) when (StateFolder.IsDiskFault(fault))
        {
            // The outbox says so, if it comes to matter.
        }
    }

    public void Dispose() => Outbox.Dispose();

    private void OnMended(int lost)
    {
        Interlocked.Add(ref _damaged, lost);
        _warn("The outbox was damaged, and has been rebuilt from what could be read: "
            + $"{Words.Count(lost, "record")} could not be kept. The disk may be wearing out.");
    }

    // A write may fail for other reasons than room, and those must not cost the ring.
    private bool MakeRoom()
    {
        try
        {
            var needed = ReserveBytes + new FileInfo(Path.Combine(_folder, Outbox.FileName)).Length;
            if (StateFolder.FreeBytes(_folder) > needed)
            {
                return false;
            }

            if (_isHeld && Ring.GiveUp(ReserveBytes))
            {
                return true;
            }

            var hadReserve = File.Exists(ReservePath);
            File.Delete(ReservePath);
            return hadReserve;
        }
        catch (Exception fault) when (StateFolder.IsDiskFault(fault))
        {
            return false;
        }
    }
}
