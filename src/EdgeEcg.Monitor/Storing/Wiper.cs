namespace EdgeEcg.Monitor.Storing;

/// <summary>Erases the patient from a state folder, and leaves the device's enrolment.</summary>
internal static class Wiper
{
    /// <summary>Gives the entries that it left, as not the monitor's. The caller holds the folder.</summary>
    public static List<string> Erase(string folder)
    {
        var entries = new DirectoryInfo(folder).GetFileSystemInfos();
        var patients = Array.FindAll(entries, entry => StateFolder.IsPatients(entry.Name));
        if (Array.Find(patients, entry => entry.LinkTarget is not null) is { } link)
        {
            throw new IOException(
                $"{link.FullName} is a link, which a wipe does not follow. Erase it and {link.LinkTarget}.");
        }

        // The database goes last, so that a wipe which is cut short leaves no log to be replayed into a new one.
        foreach (var entry in patients.OrderBy(entry => entry.Name == Outbox.FileName))
        {
            if (entry is DirectoryInfo directory)
            {
                directory.Delete(recursive: true);
            }
            else
            {
                entry.Delete();
            }
        }

        return [.. entries.Select(entry => entry.Name).Where(name => !StateFolder.IsOwn(name)).Order()];
    }
}
