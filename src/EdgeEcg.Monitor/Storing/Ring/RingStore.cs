using EdgeEcg.Monitor.Timekeeping;
using EdgeEcg.Signals;

namespace EdgeEcg.Monitor.Storing.Ring;

/// <param name="KeepFreeBytes">How much of the disk the ring leaves to others.</param>
internal sealed record RingBounds(TimeSpan Span, long MostBytes, long KeepFreeBytes);

/// <summary>The last days of ECG, as a folder of blocks. The oldest go first. Any thread may use it.</summary>
internal sealed class RingStore(string folder, Func<long> freeBytes)
{
    public const string FolderName = "ring";

    private readonly Lock _lock = new();
    private Queue<RingBlock>? _blocks;
    private long _bytes;
    private TimeSpan _length;
    private long _nextSequence;
    private volatile int _generation;

    /// <summary>Rises with each <see cref="Clear"/>, so that frames acquired before it can be told apart.</summary>
    public int Generation => _generation;

    /// <summary>The oldest first.</summary>
    public List<RingBlock> Blocks
    {
        get
        {
            lock (_lock)
            {
                return [.. Listed];
            }
        }
    }

    private Queue<RingBlock> Listed => _blocks ?? List();

    /// <summary>Makes room within the bounds and writes a block, unless it is of an earlier generation.</summary>
    /// <exception cref="IOException">There is no room, or the disk fails.</exception>
    public void Add(RingBlock block, ReadOnlySpan<byte> bytes, int generation, RingBounds bounds)
    {
        lock (_lock)
        {
            if (generation != _generation)
            {
                return;
            }

            if (!MakeRoom(bounds, bytes.Length, block.Length))
            {
                throw new IOException("The disk has no room for it.");
            }

            // Not synced: the system writes it within a minute, and the checksum shows a block that a power cut tore.
            block = block with { Sequence = _nextSequence++, Bytes = bytes.Length };
            using var file = StateFolder.CreatePrivate(PathOf(block), bytes.Length);
            Enlist(block);
            file.Write(bytes);
        }
    }

    /// <summary>Drops what is beyond the bounds. Age counts only where both dates are sure.</summary>
    public void Trim(RingBounds bounds, DeviceClock clock)
    {
        lock (_lock)
        {
            while (clock.IsKnown && Listed.TryPeek(out var oldest)
                && clock.Correct(oldest.Start, oldest.Dating) is (var start, Unsure: false)
                && start + oldest.Length < clock.Now - bounds.Span)
            {
                DropOldest();
            }

            MakeRoom(bounds, 0, TimeSpan.Zero);
        }
    }

    /// <summary>Frees about this much for the outbox. False when the ring was empty.</summary>
    public bool GiveUp(long bytes)
    {
        lock (_lock)
        {
            var (had, target) = (Listed.Count, _bytes - bytes);
            while (Listed.Count > 0 && _bytes > target)
            {
                DropOldest();
            }

            return had > 0;
        }
    }

    /// <summary>Whatever the disk does, nothing from before can be asked for afterwards in this process.</summary>
    public void Clear()
    {
        lock (_lock)
        {
            _generation++;
            (_blocks, _bytes, _length) = ([], 0, TimeSpan.Zero);
            if (Directory.Exists(folder))
            {
                Directory.Delete(folder, recursive: true);
            }
        }
    }

    /// <summary>Null for a block that is damaged, or has been dropped meanwhile.</summary>
    public (Montage Montage, Frame[] Frames)? Read(RingBlock block)
    {
        try
        {
            return RingCodec.Decode(File.ReadAllBytes(PathOf(block))) is { } read && read.Frames.Length == block.Frames
                ? read
                : null;
        }
        catch (Exception fault) when (StateFolder.IsDiskFault(fault))
        {
            return null;
        }
    }

    private string PathOf(RingBlock block) => Path.Combine(folder, block.FileName);

    private bool MakeRoom(RingBounds bounds, long bytes, TimeSpan length)
    {
        while (Listed.Count > 0 && (_length + length > bounds.Span || !Fits()))
        {
            DropOldest();
        }

        return Fits();

        bool Fits() => _bytes + bytes <= bounds.MostBytes && freeBytes() - bytes >= bounds.KeepFreeBytes;
    }

    private void Enlist(RingBlock block)
    {
        Listed.Enqueue(block);
        (_bytes, _length, _nextSequence) = (_bytes + block.Bytes, _length + block.Length, block.Sequence + 1);
    }

    private void DropOldest()
    {
        File.Delete(PathOf(Listed.Peek()));
        var oldest = Listed.Dequeue();
        (_bytes, _length) = (_bytes - oldest.Bytes, _length - oldest.Length);
    }

    private Queue<RingBlock> List()
    {
        var files = Directory.Exists(folder) ? new DirectoryInfo(folder).GetFiles() : [];
        _blocks = [];
        foreach (var block in files.Select(RingBlock.Of).OfType<RingBlock>().OrderBy(block => block.Sequence))
        {
            Enlist(block);
        }

        return _blocks;
    }
}
