using System.Text.Json;
using EdgeEcg.Formats;

namespace EdgeEcg.Monitor.Storing;

/// <summary>Where a monitor keeps what must outlive it. It holds patient data, so it is private.</summary>
internal static class StateFolder
{
    public const string LockName = "monitor.lock";
    public const string ScreeningName = "screening";
    public const string PageName = "page";

    private const UnixFileMode OwnerOnly = UnixFileMode.UserRead | UnixFileMode.UserWrite;

    // Every part that writes in the folder names its entry in one of these two, which is how a wipe knows it.
    private static readonly string[] PatientsNames =
        [Outbox.FileName, Ring.RingStore.FolderName, ScreeningName, PageName, Flagging.Home.BaselineFile.Name];

    private static readonly string[] KeptNames = [LockName, DeviceStore.ReserveName, Settings.Enrolment.FileName];

    /// <summary>
    /// Makes the folder if need be, and holds it for one monitor until the result is disposed. The system lets go of
    /// the lock when the process dies, so a crash leaves nothing to clear.
    /// </summary>
    public static IDisposable Claim(string folder)
    {
        var path = Path.Combine(folder, LockName);
        CreatePrivateFile(path);
        Shut(folder);
        try
        {
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.None);
        }
        catch (IOException fault)
        {
            throw new IOException($"Another monitor is using {folder}. Stop it, or use another --state.", fault);
        }
    }

    /// <summary>Whether the monitor wrote this entry of a state folder, in which a user may keep others.</summary>
    public static bool IsOwn(string name) => KeptNames.Contains(name) || IsPatients(name);

    /// <summary>Whether an entry goes with the patient. A name covers its logs and drafts too.</summary>
    public static bool IsPatients(string name) => PatientsNames.Any(
        own => name == own || (Path.HasExtension(own) && name.StartsWith(own, StringComparison.Ordinal)));

    public static bool IsDiskFault(Exception fault) => fault is IOException or UnauthorizedAccessException;

    /// <summary>Whether the disk or a file's content is at fault, and not the program.</summary>
    public static bool IsFileFault(Exception fault) => Recordings.IsFileFault(fault) || fault is JsonException;

    /// <summary>The file of the phones that may open the local page.</summary>
    public static string PairingsIn(string folder) => Path.Combine(folder, PageName, "pairings");

    public static long FreeBytes(string folder) => new DriveInfo(Path.GetFullPath(folder)).AvailableFreeSpace;

    /// <summary>Makes an empty file and its folder, for their owner alone, unless they exist.</summary>
    public static void CreatePrivateFile(string path)
    {
        try
        {
            if (!File.Exists(path))
            {
                Open(path, new() { Mode = FileMode.OpenOrCreate, Share = FileShare.ReadWrite }).Dispose();
            }
        }
        catch (Exception fault) when (IsDiskFault(fault))
        {
            var folder = Path.GetDirectoryName(Path.GetFullPath(path));
            throw new IOException($"The state folder {folder} cannot be written. {fault.Message}", fault);
        }
    }

    /// <summary>Makes a file and its folder, for their owner alone, and takes its room on the disk at once.</summary>
    public static FileStream CreatePrivate(string path, long bytes) =>
        Open(path, new() { Mode = FileMode.Create, PreallocationSize = bytes, BufferSize = 0 });

    /// <summary>Writes a small file and its folder, for their owner alone. A power cut leaves the file whole.</summary>
    public static void WritePrivate(string path, byte[] bytes)
    {
        CreateFolderOf(path);
        AtomicFile.Write(path, file => file.Write(bytes), ownerOnly: true);
    }

    private static FileStream Open(string path, FileStreamOptions options)
    {
        CreateFolderOf(path);
        options.Access = FileAccess.Write;
        if (!OperatingSystem.IsWindows())
        {
            options.UnixCreateMode = OwnerOnly;
        }

        return File.Open(path, options);
    }

    private static void CreateFolderOf(string path)
    {
        var folder = Path.GetDirectoryName(Path.GetFullPath(path))!;
        if (OperatingSystem.IsWindows())
        {
            Directory.CreateDirectory(folder);
        }
        else
        {
            Directory.CreateDirectory(folder, OwnerOnly | UnixFileMode.UserExecute);
        }
    }

    // A folder that was made by hand is usually open to all. One that has other uses too is not the monitor's to shut.
    private static void Shut(string folder)
    {
        try
        {
            if (!OperatingSystem.IsWindows()
                && Directory.EnumerateFileSystemEntries(folder).All(entry => IsOwn(Path.GetFileName(entry))))
            {
                File.SetUnixFileMode(folder, OwnerOnly | UnixFileMode.UserExecute);
            }
        }
        catch (Exception fault) when (IsDiskFault(fault))
        {
            // It is another user's, or the disk is read-only. Each file in it is private all the same.
        }
    }
}
