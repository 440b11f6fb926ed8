import flexor

flexor.serve()
